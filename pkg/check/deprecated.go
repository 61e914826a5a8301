package check

import "pkg-order/pkg/control"

// Remove lets an installed package go, since there is no order for a new one while
// it stays. That holds for as long as the new one is not marked. It reports whether
// this is news.
//
// Deprecated: order.Run does this under Options.AllowRemovals.
func (c *Checker) Remove(old, newPackage *control.Package) bool {
	if old == nil || newPackage == nil || c.blockers[old] != nil {
		return false
	}
	c.blockers.put(old, newPackage)
	c.end = nil
	return true
}
