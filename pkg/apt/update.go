package apt

import (
	"slices"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Suite is what "apt update" would fetch of one suite of one repository.
type Suite struct {
	// Name is the address and the suite, without a password.
	Name string
	// Release is the Release file. InRelease and Release.gpg lie beside it.
	Release SuiteFile
	// ReleaseOptional is set if the suite need not have a Release file.
	ReleaseOptional bool
	// Lists has, for each list, the files that may serve as it, the best first. Any
	// of them may be offered in several compressions, or not at all.
	Lists [][]SuiteFile
}

// A SuiteFile is one file of a [Suite].
type SuiteFile struct {
	// Path is relative to the directory of the Release file.
	Path string
	// Name is the file's name in a directory of lists.
	Name string
	// Addresses has the best first.
	Addresses []job.Address
}

// Suites returns what to fetch into a directory for [Options.Lists]. It warns of
// the sources that take one of apt's own transports, and leaves them out.
func (s *System) Suites() (suites []Suite, err error) {
	if s.root.dir == "" {
		return nil, nil
	}
	if s.Arch == "" {
		return nil, s.lacksArch()
	}
	releases, err := s.readReleases()
	for _, r := range releases {
		if !r.canBeFetched() {
			s.warnOfTransport(r)
			continue
		}
		if r.source.uri.hadLogin {
			s.root.warnf(r.source.at, "the login for %s is left out; curl and wget take it from ~/.netrc", r.source)
		}
		suite := Suite{Name: r.source.String(), Release: r.file("Release", "", ""), ReleaseOptional: r.isTrusted() || s.allows(r, "Allow-Insecure")}
		for _, t := range r.wanted {
			var files []SuiteFile
			for _, list := range t.paths {
				files = append(files, r.file(list, t.component, t.arch))
			}
			suite.Lists = append(suite.Lists, files)
		}
		suites = append(suites, suite)
	}
	return suites, err
}

func (r *release) file(path, component string, arch control.Arch) SuiteFile {
	file := SuiteFile{Path: path, Name: r.source.listName(path)}
	for _, m := range r.mirrors {
		address := job.Address{Base: m.base, Filename: r.source.dir() + path}
		if !address.CanBeFetched() || !m.has("type", "index") || !m.has("component", component) || !m.has("arch", string(arch)) {
			continue
		}
		if m.isOwnCopy { // this machine may have another repository at the root's path
			file.Addresses = slices.Insert(file.Addresses, max(0, len(file.Addresses)-1), address)
		} else {
			file.Addresses = append(file.Addresses, address)
		}
	}
	return file
}

func (r *release) canBeFetched() bool { return r.file("Release", "", "").Addresses != nil }

func (s *System) warnOfTransport(r *release) {
	s.root.warnf(r.source.at, "%s is passed over, since only apt can fetch from it", r.source)
}
