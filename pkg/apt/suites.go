package apt

import (
	"slices"
	"strings"

	"pkg-order/pkg/control"
)

// InSuite reports whether a suite offers a package's version. As in apt's
// "name/suite", a suite goes by its name, its codename or its version.
func (l *Lists) InSuite(p *control.Package, suite string) bool {
	vs := l.catalog.find(p)
	if vs == nil {
		return false
	}
	isSuite := func(x *index) bool {
		return slices.ContainsFunc([]string{x.name, x.archive, x.codename, x.version}, func(name string) bool { return strings.EqualFold(name, suite) })
	}
	for v := vs.highest; v != nil; v = v.next {
		if v.Version.Compare(p.Version) == 0 && slices.ContainsFunc(v.indexes, isSuite) {
			return true
		}
	}
	return false
}
