package obstacle

import "pkg-order/internal/model/universe"

// A Wait is what keeps a package from being unpacked, configured or removed.
type Wait struct {
	Kind    Reason
	Package id
	Rel     rel    // or NoRel
	Other   id     // or None
	Victim  id     // for StillNeeded
	Path    string // for SharedFile
}

// Reason says what the fields of a Wait mean.
type Reason uint8

// The reasons.
const (
	Unconfigured Reason = iota // nothing configured meets Rel
	NotOnDisk                  // nothing on disk meets Rel, so the package could not run
	OwnClash                   // the package's Rel, or its name, hits Other
	OthersClash                // Other's Rel hits the package
	StillNeeded                // Other has the need Rel, which names the Victim that would go
	SharedFile                 // Other still has a file of the package
	Unreadable                 // Other, which is dpkg, cannot read the package's members
	NotItsTurn                 // only the order of the plan
)

// Lacks returns the wait for a need that is not met yet.
func Lacks(kind Reason, p id, need rel) *Wait {
	return &Wait{Kind: kind, Package: p, Rel: need, Other: universe.None}
}

// BlockedBy returns the wait of one party to a clash.
func BlockedBy(p id, c universe.Clash) *Wait {
	if c.Owner == p || c.Rel == universe.NoRel {
		return &Wait{Kind: OwnClash, Package: p, Rel: c.Rel, Other: c.Other(p)}
	}
	return &Wait{Kind: OthersClash, Package: p, Rel: c.Rel, Other: c.Owner}
}

// NeededBy returns the wait for a user that needs p, or the victim that would
// go for p.
func NeededBy(p, victim, user id, need rel) *Wait {
	return &Wait{Kind: StillNeeded, Package: p, Rel: need, Other: user, Victim: victim}
}
