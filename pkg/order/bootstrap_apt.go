package order

import (
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// This file is about the apt of a new system: where it comes from, and what it needs.

// certificates is the package without which apt can fetch nothing by https, not even that package.
const certificates = "ca-certificates"

// onThisMachine gives a system this machine's architecture if nothing shows its own, as
// apt would. A directory with only sources and keys is such a system.
func onThisMachine(system *apt.System) {
	if system.Arch != "" {
		return
	}
	system.Arch = aptrules.ThisMachine()
	system.Foreign = slices.DeleteFunc(system.Foreign, func(arch control.Arch) bool { return arch == system.Arch })
}

// emptySystem keeps of a root only how apt is set up there. It returns the request with
// the files of that set-up.
func emptySystem(system *apt.System, request job.Request) (*job.Request, error) {
	system.Installed = &control.List{}
	system.Automatic = nil
	system.Recommends = job.RecommendsUnknown // the new system gets no apt.conf
	files, err := system.SetupFiles()
	if err != nil {
		return nil, err
	}
	maps.Copy(files, request.Bootstrap.AptFiles)
	request.Bootstrap = &job.Bootstrap{AptFiles: files}
	return &request, nil
}

// inMirror takes the suite and the component from the directory of an index.
var inMirror = regexp.MustCompile(`/dists/([\w.+~-]+)/([\w.+~/-]+)/binary-[\w-]+$`)

// sourcesOfIndexes returns a line of sources.list for each index of these packages that
// the user has named, and that lies where a mirror has it.
func (in *input) sourcesOfIndexes(packages []*control.Package) []string {
	var lines []string
	seen := make(map[string]bool)
	for _, p := range packages {
		if seen[p.Dir()] || !in.isFromNamedIndex(p) {
			continue
		}
		seen[p.Dir()] = true
		dir, _ := filepath.Abs(p.Dir()) // if it fails, nothing matches
		match := inMirror.FindStringSubmatch(filepath.ToSlash(dir))
		base := universe.OriginOf(in.options.Origins, p).Base
		if match != nil && base != "" {
			lines = append(lines, fmt.Sprintf("deb %s %s %s", base, match[1], match[2]))
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func (in *input) isFromNamedIndex(p *control.Package) bool {
	return !p.FromDeb() && universe.OriginOf(in.options.Origins, p).Standing == job.Unranked
}

// usesHTTPS reports whether a system of these packages gets a source that takes https.
func (in *input) usesHTTPS(packages []*control.Package) bool {
	isHTTPS := func(line string) bool { return strings.HasPrefix(line, "deb https:") }
	return in.rootUsesHTTPS || slices.ContainsFunc(in.sourcesOfIndexes(packages), isHTTPS)
}

// needsCertificates reports whether to add them to the request: it asks for apt, a source
// takes https, and they can be had.
func (in *input) needsCertificates() bool {
	scope := universe.ScopeOf(&in.options, in.incoming)
	isAsked := scope.FitsAny(in.options.Request.Install...)
	isExcluded := scope.FitsAny(in.options.Exclude...)
	var asksForApt, areOffered bool
	for p := range in.incoming.All() {
		if p.Name == "apt" && isAsked(p) && !isExcluded(p) {
			asksForApt = true
		}
		if p.Name == certificates && !isExcluded(p) {
			isPinnedOut := universe.OriginOf(in.options.Origins, p).Standing == job.Outranked
			areOffered = areOffered || !isPinnedOut
		}
	}
	return asksForApt && areOffered && in.usesHTTPS(slices.Collect(in.incoming.All()))
}

// noteNewSystem tells where a new system is less than its user may think.
func (n noter) noteNewSystem() {
	if n.result.Bootstrap == nil {
		return
	}
	packages := n.result.Packages
	if slices.ContainsFunc(packages, n.isFromNamedIndex) {
		n.note("nothing vouches for an index that is named by hand, and it may lack security updates; "+
			"for signed lists, put the sources in a root and fetch them with %s", n.spell(job.UpdateOption))
	}
	has := func(name string) bool {
		return slices.ContainsFunc(packages, func(p *control.Package) bool { return p.Name == name })
	}
	if has("apt") && !has(certificates) && n.usesHTTPS(packages) {
		n.note("the new system lacks %s, so its apt cannot fetch from its https sources", certificates)
	}
}
