package files

import (
	"cmp"
	"fmt"
	"regexp"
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
	// Dpkg is the installed one, if no dpkg of the plan can read the package's
	// zstd members, and else None.
	Dpkg id
	// Diversion leads to a path that the package ships.
	Diversion control.Diversion
	// Directory is one that the package puts a file in, and that dpkg will not make.
	Directory string
	// Unsure is set if a script or the disk may mend the fault.
	Unsure bool
}

// Faults returns those of the new packages of the end state, one for each at most.
func (s *Survey) Faults(c *change.Change) (faults []Fault) {
	if len(s.manifests) == 0 {
		return nil
	}
	upgrade := dpkg.In(s.u, c.In)
	for _, p := range s.shippers() {
		if !c.In(p) {
			continue
		}
		pkg, fault := s.u.Package(p), Fault{Package: p, Err: s.refusals[p], Dpkg: none}
		switch diversion, diverted := s.diverted[p]; {
		case fault.Err != nil:
		case pkg.UsesZstd() && !upgrade.Before.ReadsZstd && (!upgrade.After.ReadsZstd || pkg.Name == dpkg.Name):
			fault.Dpkg = s.installed(dpkg.Name)
		case diverted:
			by := s.installed(diversion.By) // whose scripts run unless it stays
			fault.Diversion, fault.Unsure = diversion, s.callsDivert(p) || by != none && !c.Present(by)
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

func (s *Survey) findDiverted() {
	s.diverted = make(map[id]control.Diversion)
	for _, diversion := range s.host.diversions {
		for _, c := range cmp.Or(s.places[merged(diversion.To)], &place{}).claims {
			if c.Path == diversion.To && s.u.IsNew(c.owner) {
				s.diverted[c.owner] = diversion
			}
		}
		for _, c := range cmp.Or(s.places[merged(diversion.From)], &place{}).claims {
			if c.Path == diversion.From && isDirectory(c) && s.u.IsNew(c.owner) && s.u.Package(c.owner).Name != diversion.By {
				s.homeless[c.owner] = c.Path
			}
		}
	}
}

// installed returns an installed package of a name, or None.
func (s *Survey) installed(name string) id {
	for p := range s.u.Bearers(name) {
		if !s.u.IsNew(p) {
			return p
		}
	}
	return none
}

// isHomeless reports whether a payload needs a directory that dpkg will not make,
// and that no installed package is known to have.
func (s *Survey) isHomeless(p id) bool {
	directory := s.homeless[p]
	if directory == "" || s.Blind || s.host.directories[directory] {
		return false
	}
	_, diverted := s.host.diverters[directory]
	return diverted || !s.places[merged(directory)].listed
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
