package choose

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
)

// addFinishing wishes that a package which dpkg left unfinished does not stay so: either
// what it waits for is mended, or it is upgraded or goes.
func (c *chooser) addFinishing(old id) {
	orElseGone := func(mends []id, cause change.Cause) {
		c.wish(finished, c.oneOf(slices.Concat(mends, []id{c.s.Absence(old)}), search.Last, cause))
	}
	for _, r := range c.u.Needs(old) {
		if !c.insists(old, r) {
			orElseGone(c.rank(r), change.Because(change.Needed).By(old, r))
		}
	}
	for clash := range c.base.End().Clashes(old) {
		if other := clash.Other(old); c.base.Hinders(clash, old) {
			orElseGone(c.pool.Viable(c.base.Upgrades(other)), change.Because(change.Refits).By(other, noRel))
		}
	}
}
