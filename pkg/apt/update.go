package apt

import (
	"slices"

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
	// Implied is set for a list of the architecture "all" that no source asks for by
	// name. It counts only if the Release file says that the other lists lack its packages.
	Implied bool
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
		suites = append(suites, s.suiteOf(r))
	}
	return suites, err
}

func (s *System) suiteOf(r *release) Suite {
	suite := Suite{
		Name:            r.source.String(),
		Release:         r.file("Release", target{}),
		ReleaseOptional: r.isTrusted() || s.allows(r, allowInsecure),
	}
	for _, t := range r.wanted {
		var files []SuiteFile
		for _, list := range t.paths {
			files = append(files, r.file(list, t))
		}
		suite.Lists = append(suite.Lists, files)
	}
	return suite
}

// file returns a file of the suite, which serves a target unless that is zero.
func (r *release) file(path string, t target) SuiteFile {
	file := SuiteFile{Path: path, Name: r.source.listName(path), Implied: t.isImplied}
	for _, m := range r.mirrors {
		address := job.Address{Base: m.base, Filename: r.source.dir() + path, Source: r.source.at.String()}
		fits := m.has("type", "index") && m.has("component", t.component) && m.has("arch", string(t.arch))
		if !fits || !address.CanBeFetched() {
			continue
		}
		at := len(file.Addresses)
		if m.isOwnCopy { // it goes before its twin: this machine may have another repository at the root's path
			at = max(0, at-1)
		}
		file.Addresses = slices.Insert(file.Addresses, at, address)
	}
	return file
}

func (r *release) canBeFetched() bool { return r.file("Release", target{}).Addresses != nil }

func (s *System) warnOfTransport(r *release) {
	s.root.warnf(r.source.at, "%s is passed over, since only apt can fetch from it", r.source)
}
