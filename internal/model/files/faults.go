package files

import (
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
		pkg := s.u.Package(p)
		// A new dpkg can unpack every package but itself.
		zstdIsRead := upgrade.Before.ReadsZstd || upgrade.After.ReadsZstd && pkg.Name != dpkg.Name
		diversion, isDiverted := s.diverted[p]
		fault := Fault{Package: p, Dpkg: none}
		switch {
		case s.Refuses(p):
			fault.Err = s.refusals[p]
		case pkg.UsesZstd() && !zstdIsRead:
			fault.Dpkg = s.installed(dpkg.Name)
		case isDiverted:
			fault.Diversion = diversion
			fault.Unsure = s.callsDivert(p) || s.mayBeUndone(c, diversion)
		case s.isHomeless(p):
			fault.Directory = s.homeless[p]
			fault.Unsure = true
		default:
			continue
		}
		faults = append(faults, fault)
	}
	return faults
}

// mayBeUndone reports whether the package that has made a diversion is upgraded or
// removed, so that its scripts run.
func (s *Survey) mayBeUndone(c *change.Change, diversion control.Diversion) bool {
	by := s.installed(diversion.By)
	return by != none && !c.Present(by)
}

// Refuses reports whether a new package's .deb file is faulty in itself.
func (s *Survey) Refuses(p id) bool { return s.refusals[p] != nil }

// findDiverted finds the new packages that ship the path to which a file is diverted,
// or a directory that another package diverts.
func (s *Survey) findDiverted() {
	s.diverted = make(map[id]control.Diversion)
	for _, diversion := range s.host.diversions {
		for _, c := range s.newClaimsTo(diversion.To) {
			s.diverted[c.owner] = diversion
		}
		for _, c := range s.newClaimsTo(diversion.From) {
			if isDirectory(c) && s.name(c.owner) != diversion.By {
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
	"x86_64": "amd64", "x86-64": "amd64", "x64": "amd64",
	"x86": "i386", "i486": "i386", "i586": "i386", "i686": "i386",
	"armv7": "armhf", "armv7l": "armhf", "armv7hl": "armhf",
	"aarch64": "arm64",
	"ppc64le": "ppc64el",
	"noarch":  "all",
}

var (
	legalArch    = regexp.MustCompile(`^[[:alnum:]][[:alnum:]-]*$`)
	wildcardArch = regexp.MustCompile(`(^|-)any($|-)|^source$`)
)

// CheckArch returns an error if a package's architecture is a mistake, and not
// one that dpkg should be told of.
func CheckArch(arch, native control.Arch) error {
	name := strings.ToLower(string(arch))
	isSound := legalArch.MatchString(name) && !wildcardArch.MatchString(name)
	right, isMisnamed := otherNames[name]
	if !isMisnamed {
		right = control.Arch(name)
	}
	switch {
	case isSound && (arch == native || arch == right):
		return nil
	case isSound || isMisnamed:
		return fmt.Errorf("its Architecture is %q, which Debian calls %s", arch, right)
	}
	return fmt.Errorf("its Architecture is %q, where a built package has one such as amd64, or all", arch)
}
