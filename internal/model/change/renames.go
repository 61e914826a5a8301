package change

import (
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Heirs returns the new packages whose coming would make a rename of an installed
// one's going, the likeliest first. Each replaces it by its real name, can serve its
// architecture, and is from a suite that no longer has the old name.
func (c *Change) Heirs(old id) (heirs []id) {
	pkg := c.u.Package(old)
	for _, r := range c.u.MatchedBy(old) {
		if c.u.Kind(r) != control.Replaces || !c.u.ByRealName(old, r, pkg.Version) {
			continue
		}
		for _, p := range c.u.Owners(r) {
			if !c.u.IsNew(p) || c.u.Package(p).Name == pkg.Name {
				continue
			}
			serves := c.u.SameArch(p, old) || c.u.Package(p).MultiArch == control.MultiArchForeign
			if serves && !c.isOfferedBeside(old, p) {
				heirs = append(heirs, p)
			}
		}
	}
	slices.SortStableFunc(heirs, func(a, b id) int { return c.likeness(b, old) - c.likeness(a, old) })
	return heirs
}

// isOfferedBeside reports whether an installed package's name lives on where a new
// package comes from. Debian 13 has libssl3t64 and no libssl3, whatever the security
// suite of Debian 12 offers. Debian 12 has both finit-sysv and systemd-sysv.
func (c *Change) isOfferedBeside(old, p id) bool {
	suite := c.u.SuiteOf(p)
	if suite == (universe.Suite{}) { // a loose file shows nothing of its neighbours
		return c.UpgradeOnOffer(old)
	}
	if c.u.OffersName(suite, old) {
		return true
	}
	// A suite of updates lacks most names, so its release tells if that has both.
	release := suite.Release()
	return c.u.OffersName(release, old) && c.u.OffersName(release, p)
}

// likeness is highest for an heir that takes the old name over and drives the old package out.
func (c *Change) likeness(heir, old id) (points int) {
	for answer := range c.u.Index.Answers(c.u.Package(old).Name) {
		if id(answer.Position) == heir {
			points = 2
		}
	}
	if c.u.Hits(heir, old) {
		points++
	}
	return points
}
