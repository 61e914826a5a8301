package resolve

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Judge judges each package of a repository on its own, and returns a finding
// for each that no choice of other packages lets be installed. As in
// dose-debcheck, a package must also get on with the Essential ones.
//
// The packages of base, which may be nil, can be used but are not judged. A
// dependency of theirs that none of them meets is passed over, and a package that
// passes only for that reason gets a warning. See also [job.Options.WhatBreaks].
func Judge(ctx context.Context, repository, base *control.List, options Options) ([]job.Finding, error) {
	options.Arch = universe.Native(&options, repository, base)
	if options.WhatBreaks {
		return judgeUpload(ctx, repository, base, options)
	}
	a := newArchive(slices.Collect(repository.All()), usable(base), options)
	if options.Files.ReadPayloads {
		a.storedFaults = files.CheckStored(ctx, a.withFiles(), options)
	}
	failed := a.judge(ctx, a.isOwn, a.insists)
	findings := findingsOf(failed, job.Stop, say.AboutChoosing(a.c))
	if a.baseHasGaps() {
		hasPassed := func(p id) bool {
			_, hasFailed := failed[p]
			return a.isOwn(p) && !hasFailed
		}
		excused := a.judge(ctx, hasPassed, always)
		findings = append(findings, findingsOf(excused, job.Warn, say.AboutChoosing(a.c).ExcusingBase())...)
	}
	return findings, cmp.Or(ctx.Err(), a.u.VersionsErr())
}

// usable returns the packages of a base that can meet a dependency, as offers.
func usable(base *control.List) (packages []*control.Package) {
	for p := range base.All() {
		switch {
		case p.Status == control.Status{}:
			packages = append(packages, p)
		case p.Status.State.Configured():
			copied := *p
			copied.Status = control.Status{} // so that it overrides nothing
			packages = append(packages, &copied)
		}
	}
	return packages
}

func always(id, rel) bool { return true }

// findingsOf words refusals, in order of package and under a policy.
func findingsOf(refusals map[id]refusal, policy job.Policy, speaker *say.Speaker) (findings []job.Finding) {
	for _, p := range slices.Sorted(maps.Keys(refusals)) {
		f := refusals[p].word(speaker)
		f.Pass, f.Policy = job.InstallablePass, policy
		findings = append(findings, f)
	}
	return findings
}

// An archive is a repository's own packages and those of its base, all on offer.
type archive struct {
	c   *change.Change
	u   *universe.Universe
	own map[*control.Package]bool // nil if there is no base
	// storedFaults has what is wrong with the files of its own packages, if they were read.
	storedFaults map[*control.Package]error
}

func newArchive(own, base []*control.Package, options Options) (a archive) {
	all := &control.List{}
	all.Add(own...)
	if len(base) > 0 {
		a.own = make(map[*control.Package]bool, len(own))
		for _, p := range own {
			a.own[p] = true
		}
		all.Add(slices.DeleteFunc(slices.Clone(base), func(p *control.Package) bool { return a.own[p] })...)
	}
	options.Exclude = exactly(all, options)
	options.Origins = nil // every version counts, whatever the pins say
	options.Request, options.Remove = nil, nil
	a.c = change.New(all, nil, options)
	a.u = a.c.Universe()
	return a
}

func (a archive) isOwn(p id) bool  { return a.own == nil || a.own[a.u.Package(p)] }
func (a archive) isBase(p id) bool { return !a.isOwn(p) }

// withFiles returns the packages that are judged, and stand for a .deb file.
func (a archive) withFiles() (packages []*control.Package) {
	for p := range a.u.Len() {
		if a.isOwn(p) && a.c.Bar(p).Reason == change.NoReason && !standin.Is(a.u.Package(p)) {
			packages = append(packages, a.u.Package(p))
		}
	}
	return packages
}

// insists reports whether a package cannot do without a dependency. One of the base
// can, if the base does not meet it.
func (a archive) insists(p id, r rel) bool {
	return a.isOwn(p) || slices.ContainsFunc(a.u.Candidates(r), a.isBase)
}

// baseHasGaps reports whether the base has a dependency that it does not meet itself.
func (a archive) baseHasGaps() bool {
	for p := range a.u.Len() {
		for _, r := range a.u.Needs(p) {
			if !a.insists(p, r) {
				return true
			}
		}
	}
	return false
}

// exactly returns the options' exclusions with those of a suite spelt out as versions,
// since an archive knows no suites.
func exactly(all *control.List, options Options) (patterns []string) {
	for _, text := range options.Exclude {
		if universe.ParsePattern(text).Suite == "" {
			patterns = append(patterns, text)
			continue
		}
		fits := universe.ScopeOf(&options, all).FitsAny(text)
		for p := range all.All() {
			if fits(p) {
				patterns = append(patterns, fmt.Sprintf("%s:%s=%s", p.Name, p.Architecture, p.Version))
			}
		}
	}
	return patterns
}
