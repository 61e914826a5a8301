package change

import "pkg-order/internal/model/universe"

// A Cause is why a package has its fate. Its Reason says which fields count.
type Cause struct {
	Reason Reason
	Other  id
	Rel    rel
	Clash  universe.Clash
}

// Because returns a cause that involves nobody else.
func Because(reason Reason) Cause { return Cause{Reason: reason, Other: none, Rel: noRel} }

// By returns the cause with another package, and a relation or NoRel.
func (cause Cause) By(other id, r rel) Cause {
	cause.Other = other
	cause.Rel = r
	return cause
}

// Reason is a kind of cause.
type Reason uint8

// The reasons.
const (
	NoReason Reason = iota // nothing is to be said: it stays, is in a plain list, or is not chosen
	Named                  // the user asks for it to come, or to go

	// A new package is skipped.
	Excluded
	GoesAnyway   // its installed version is to be removed
	Duplicate    // the same version is offered twice
	LowerVersion // than Other
	Installed
	Unconfigured // it is installed, but for configuring
	Older        // than the installed Other
	Held         // the installed Other is
	HeldOut      // it is held while not installed
	Outranked    // by the system's priorities
	Phased

	// A new package is chosen.
	Needed       // by Other's Rel
	Upgrades     // the installed Other
	Refits       // the installed Other does not fit the rest
	Succeeds     // the installed Other, which cannot stay
	NewEssential // the release has made it so
	OpensOrder   // no order exists without it

	// An installed package is abandoned or removed. Other is the new package
	// that its removal comes down to, or None.
	LacksFile    // it must be unpacked again, and is not offered
	Displaced    // by Conflicts plus Replaces, in Clash
	Clashes      // in Clash
	HindersBuild // in Clash, with a source that is not installed itself
	Lacks        // nothing meets its Rel
	Overwritten  // all its files are taken over
	BlocksOrder  // dpkg has no way to install Other while it stays
	Unneeded
)
