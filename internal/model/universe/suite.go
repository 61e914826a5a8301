package universe

import "strings"

// A Suite is a set of packages that are published together: one of the system's
// suites, or an index that is named by hand. A loose .deb file has the zero Suite.
type Suite struct {
	name  string // as the system's sources have it
	index string // if it has no name
}

// NamedSuite returns the system's suite that goes by a name, a codename or a version.
func NamedSuite(name string) Suite { return Suite{name: name} }

// SuiteOf returns the suite from which a new package is taken.
func (u *Universe) SuiteOf(id ID) Suite {
	if name := u.Origin(id).Suite; name != "" {
		return NamedSuite(name)
	}
	return Suite{index: u.packages[id].IndexName()}
}

// Offers reports whether a suite has a new package, be it taken from there or not.
func (u *Universe) Offers(suite Suite, id ID) bool {
	if suite.name == "" {
		return u.SuiteOf(id) == suite
	}
	return InSuite(u.origins, u.packages[id], suite.name)
}

// OffersName reports whether a suite has any version of a package, for its architecture.
func (u *Universe) OffersName(suite Suite, id ID) bool {
	for p := range u.Bearers(u.packages[id].Name) {
		if u.IsNew(p) && u.SameArch(p, id) && u.Offers(suite, p) {
			return true
		}
	}
	return false
}

// supplements end the names of the suites that hold only what is added to a release.
var supplements = []string{"-security", "-proposed-updates", "-updates", "-proposed", "-backports", "-backports-sloppy"}

// Release returns the suite to which this one only adds, as "bookworm-security" does
// to "bookworm", or else the suite itself.
func (suite Suite) Release() Suite {
	for _, suffix := range supplements {
		if name, found := strings.CutSuffix(suite.name, suffix); found {
			return NamedSuite(name)
		}
	}
	return suite
}

// IsBackports reports whether a suite holds newer versions for those who ask for them.
func (suite Suite) IsBackports() bool { return strings.Contains(suite.name, "backports") }
