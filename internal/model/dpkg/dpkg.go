// Package dpkg has the facts about dpkg that the planner and the verifier share: how
// its versions differ, as far as a plan can tell, and how it lists relations.
package dpkg

import (
	"strings"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Name is the name of dpkg's own package.
const Name = "dpkg"

// Traits is what one version of dpkg does that another does not.
type Traits struct {
	// ReadsZstd: it takes a .deb file whose members are compressed with zstd.
	ReadsZstd bool
	// DeconfiguresEssential: a Breaks may deconfigure an Essential or Protected
	// package.
	DeconfiguresEssential bool
	// DeconfiguresUnconfigured: to drop a package, it will also deconfigure a
	// dependent that is not configured, or the old version of the incoming
	// package. Without this trait it aborts.
	DeconfiguresUnconfigured bool
}

// assumed is the version that stands in where the status file has no dpkg.
const assumed control.Version = "1.21.22"

// Of returns the traits of a version of dpkg, Debian's or Ubuntu's. The empty
// version stands for a system whose dpkg is unknown.
func Of(version control.Version) Traits {
	if version == "" {
		version = assumed
	}
	since := func(first control.Version) bool { return version.Compare(first) >= 0 }
	readsZstd := since("1.21.18")
	if strings.Contains(string(version), "ubuntu") {
		// Ubuntu has had it since 18.04, and in the last updates of 16.04.
		isLate1604 := since("1.18.4ubuntu1.7") && !since("1.18.5")
		readsZstd = since("1.19.0.5ubuntu2") || isLate1604
	}
	return Traits{
		ReadsZstd:                readsZstd,
		DeconfiguresEssential:    since("1.20.8"),
		DeconfiguresUnconfigured: !since("1.23~"),
	}
}

// And returns the traits that can be relied on while either of two versions may
// be at work.
func (t Traits) And(other Traits) Traits {
	return Traits{
		ReadsZstd:                t.ReadsZstd && other.ReadsZstd,
		DeconfiguresEssential:    t.DeconfiguresEssential && other.DeconfiguresEssential,
		DeconfiguresUnconfigured: t.DeconfiguresUnconfigured && other.DeconfiguresUnconfigured,
	}
}

// Or returns the traits that at least one of two versions has.
func (t Traits) Or(other Traits) Traits {
	return Traits{
		ReadsZstd:                t.ReadsZstd || other.ReadsZstd,
		DeconfiguresEssential:    t.DeconfiguresEssential || other.DeconfiguresEssential,
		DeconfiguresUnconfigured: t.DeconfiguresUnconfigured || other.DeconfiguresUnconfigured,
	}
}

// An Upgrade is what a change does to dpkg itself.
type Upgrade struct {
	// Old is the installed dpkg. It is None unless a new one takes its place.
	Old           universe.ID
	Before, After Traits
}

// In returns the upgrade of dpkg in a change that leaves the given packages.
func In(u *universe.Universe, atEnd func(universe.ID) bool) Upgrade {
	old, last := universe.None, universe.None
	for p := range u.Bearers(Name) {
		if !u.IsNew(p) {
			old = p
		} else if atEnd(p) {
			last = p
		}
	}
	switch {
	case old == universe.None:
		return Upgrade{universe.None, Of(""), Of("")}
	case last == universe.None:
		return Upgrade{universe.None, Of(u.Package(old).Version), Of(u.Package(old).Version)}
	}
	return Upgrade{old, Of(u.Package(old).Version), Of(u.Package(last).Version)}
}
