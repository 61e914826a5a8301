package files

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
	"pkg-order/pkg/control"
)

// A Fault is what keeps dpkg from unpacking one new package, or may do so. Just
// one of Err, Dpkg, Diversion and Directory is set.
type Fault struct {
	Package id
	Err     error
	// Dpkg is the newest in the plan, which is too old for zstd. It is None if
	// the fault is another.
	Dpkg id
	// Diversion leads to a path that the package ships.
	Diversion control.Diversion
	// Directory is one that the package puts a file in, and that nobody ships.
	Directory string
	// Unsure is set if a script or the disk may mend the fault.
	Unsure bool
}

// Faults returns those of the new packages of the end state, one for each at most.
func (s *Survey) Faults(c *change.Change) (faults []Fault) {
	if len(s.manifests) == 0 {
		return nil
	}
	oldDpkg := s.dpkgWithoutZstd(c)
	for _, p := range s.shippers() {
		if !c.In(p) {
			continue
		}
		pkg, fault := s.u.Package(p), Fault{Package: p, Err: s.refusals[p], Dpkg: none}
		switch diversion, diverted := s.diversionTo(p); {
		case fault.Err != nil:
		case pkg.UsesZstd() && oldDpkg(p) != none:
			fault.Dpkg = oldDpkg(p)
		case diverted:
			fault.Diversion, fault.Unsure = diversion, s.callsDivert(p) || s.isChanging(c, diversion.By)
		case s.isHomeless(p):
			fault.Directory, fault.Unsure = s.homeless[p], true
		default:
			continue
		}
		faults = append(faults, fault)
	}
	return faults
}

// Refuses reports whether a new package's .deb file is faulty in itself.
func (s *Survey) Refuses(p id) bool { return s.refusals[p] != nil }

// dpkgWithoutZstd returns a function that gives the newest dpkg that could unpack
// a package, unless some dpkg of the plan reads zstd.
func (s *Survey) dpkgWithoutZstd(c *change.Change) func(p id) id {
	versions := slices.DeleteFunc(slices.Collect(s.u.Bearers(dpkg.Name)), func(q id) bool { return !c.InPlay(q) })
	slices.Sort(versions)
	return func(p id) id {
		newest := none
		if len(versions) == 0 || s.u.IsNew(versions[0]) { // some other dpkg does the work
			return none
		}
		for _, q := range versions {
			if q != p && dpkg.Of(s.u.Package(q).Version).ReadsZstd {
				return none
			} else if q != p {
				newest = q
			}
		}
		return newest
	}
}

func (s *Survey) diversionTo(p id) (control.Diversion, bool) {
	if s.host == nil || len(s.host.to) == 0 {
		return control.Diversion{}, false
	}
	if at := slices.IndexFunc(s.manifests[p].Files, s.host.isDivertedTo); at >= 0 {
		return s.host.to[s.manifests[p].Files[at].Path], true
	}
	return control.Diversion{}, false
}

// isChanging reports whether an installed package is upgraded or removed, so that
// its scripts run.
func (s *Survey) isChanging(c *change.Change, name string) bool {
	return slices.ContainsFunc(slices.Collect(s.u.Bearers(name)), func(p id) bool { return !s.u.IsNew(p) && !c.Present(p) })
}

// isHomeless reports whether a payload lacks a directory that no installed
// package is known to have. dpkg does not make it.
func (s *Survey) isHomeless(p id) bool {
	directory := s.homeless[p]
	return directory != "" && !s.places[merged(directory)].listed && !s.Blind
}

// otherNames gives Debian's names for what other systems call their machines.
var otherNames = map[string]control.Arch{
	"x86_64": "amd64", "x86-64": "amd64", "x64": "amd64", "x86": "i386", "i486": "i386", "i586": "i386", "i686": "i386",
	"aarch64": "arm64", "armv7": "armhf", "armv7l": "armhf", "armv7hl": "armhf", "ppc64le": "ppc64el", "noarch": "all",
}

var (
	legalArch    = regexp.MustCompile(`^[[:alnum:]][[:alnum:]-]*$`)
	wildcardArch = regexp.MustCompile(`(^|-)any($|-)|^source$`)
)

// CheckArch returns an error if a package's architecture is a mistake, and not
// one that dpkg should be told of.
func CheckArch(arch, native control.Arch) error {
	name := strings.ToLower(string(arch))
	right, misnamed := otherNames[name]
	switch sound := legalArch.MatchString(name) && !wildcardArch.MatchString(name); {
	case sound && (arch == native || !misnamed && name == string(arch)):
		return nil
	case misnamed:
	case sound:
		right = control.Arch(name)
	default:
		return fmt.Errorf("its Architecture is %q, where a built package has one such as amd64, or all", arch)
	}
	return fmt.Errorf("its Architecture is %q, which Debian calls %s", arch, right)
}
