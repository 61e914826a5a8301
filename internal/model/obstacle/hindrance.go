package obstacle

import "pkg-order/internal/model/universe"

// A Hindrance is what keeps a package from being unpacked, configured or removed.
type Hindrance struct {
	Kind    Reason
	Package id
	Rel     rel    // or NoRel
	Other   id     // or None
	Victim  id     // for StillNeeded and StandingConflict
	Path    string // for SharedFile
}

// Reason says what the fields of a Hindrance mean.
type Reason uint8

// The reasons.
const (
	Unconfigured     Reason = iota // nothing configured meets Rel
	NotOnDisk                      // nothing on disk meets Rel, so the package could not run
	OwnClash                       // the package's Rel, or its name, hits Other
	OthersClash                    // Other's Rel hits the package
	StillNeeded                    // Other has the need Rel, which names the Victim that would go
	SharedFile                     // Other still has a file of the package
	Unreadable                     // Other, which is dpkg, cannot read the package's members
	StandingConflict               // Rel, which names the package, is a Conflicts of Other that hits the Victim
	NotItsTurn                     // only the order of the plan
)

// Lacks returns the hindrance of a need that is not met yet.
func Lacks(kind Reason, p id, need rel) *Hindrance {
	return &Hindrance{Kind: kind, Package: p, Rel: need, Other: universe.None}
}

// BlockedBy returns the hindrance that a clash is to one of its parties.
func BlockedBy(p id, c universe.Clash) *Hindrance {
	if c.Owner == p || c.Rel == universe.NoRel {
		return &Hindrance{Kind: OwnClash, Package: p, Rel: c.Rel, Other: c.Other(p)}
	}
	return &Hindrance{Kind: OthersClash, Package: p, Rel: c.Rel, Other: c.Owner}
}

// NeededBy returns the hindrance of a user that needs p, or the victim that would
// go for p.
func NeededBy(p, victim, user id, need rel) *Hindrance {
	return &Hindrance{Kind: StillNeeded, Package: p, Rel: need, Other: user, Victim: victim}
}
