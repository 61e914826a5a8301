package choose

import "slices"

// worth returns how strongly it is wished that an installed package stays, and that
// it is upgraded. An heir or a substitute lowers that, but is never chosen for it.
func (m *menu) worth(old id) (staying, upgrading wishKind) {
	switch {
	case m.expectsRename(old):
		return nameStays, lastUpdateComes
	case !m.base.UpgradeOnOffer(old):
		return otherStays, upgraded // the request may have let one in
	case m.isDropped(old):
		return otherStays, lastUpdateComes
	case m.expectsSubstitute(old):
		return otherStays, upgraded
	}
	return upgradableStays, upgraded
}

// expectsSubstitute reports whether a full upgrade can have a substitute for an installed
// package, which has not been seen to go without one.
func (m *menu) expectsSubstitute(old id) bool {
	isFullUpgrade := m.request.Upgrade && m.base.Options().AllowRemovals
	return isFullUpgrade && !m.unsubstituted[old] && slices.ContainsFunc(m.substitutes(old), m.pool.Has)
}

// substitutes returns the new packages that provide an installed one's name, replace it
// and drive it out. Debian 12 has both fuse and fuse3, but its ntfs-3g needs the second.
// To lose the first for that costs its users nothing.
func (m *menu) substitutes(old id) (found []id) {
	for answer := range m.u.Index.Answers(m.u.Package(old).Name) {
		p := id(answer.Position)
		if !answer.IsVirtual() || !m.isNewcomer(p) || !m.u.SameArch(p, old) {
			continue
		}
		if m.u.ReplacesByName(p, old) && m.u.Hits(p, old) {
			found = append(found, p)
		}
	}
	return found
}

// expectsRename reports whether an installed package has an heir that can be had, and
// has not been seen to go without one.
func (m *menu) expectsRename(old id) bool {
	return !m.notRenamed[old] && slices.ContainsFunc(m.base.Heirs(old), m.pool.Has)
}
