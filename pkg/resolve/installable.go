package resolve

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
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
		return judgeUpload(ctx, repository, usable(base), options)
	}
	a := newArchive(slices.Collect(repository.All()), usable(base), options)
	u := a.u
	insists := func(p id, r rel) bool { return a.isOwn(p) || slices.ContainsFunc(u.Candidates(r), a.isBase) }
	failed := a.judge(ctx, a.isOwn, insists, say.AboutChoosing(a.c))
	findings := inOrder(failed, job.Stop)
	for p := range u.Len() {
		if a.isBase(p) && slices.ContainsFunc(u.Needs(p), func(r rel) bool { return !insists(p, r) }) {
			passed := func(p id) bool { return a.isOwn(p) && failed[p].Package == nil }
			findings = append(findings, inOrder(a.judge(ctx, passed, always, say.AboutChoosing(a.c).ExcusingBase()), job.Warn)...)
			break
		}
	}
	return findings, cmp.Or(ctx.Err(), u.VersionsErr())
}

// usable returns the packages of a base that can meet a dependency, as offers.
func usable(base *control.List) (packages []*control.Package) {
	for p := range base.All() {
		if p.Status == (control.Status{}) {
			packages = append(packages, p)
		} else if copied := *p; p.Status.State.Configured() {
			copied.Status = control.Status{} // so that it overrides nothing
			packages = append(packages, &copied)
		}
	}
	return packages
}

func always(id, rel) bool { return true }

// inOrder lists findings by package, under a policy.
func inOrder(byPackage map[id]job.Finding, policy job.Policy) (findings []job.Finding) {
	for _, p := range slices.Sorted(maps.Keys(byPackage)) {
		f := byPackage[p]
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
	options.Origins, options.Request, options.Remove = nil, nil, nil // every version counts, whatever the pins say
	a.c = change.New(all, nil, options)
	a.u = a.c.Universe()
	return a
}

func (a archive) isOwn(p id) bool  { return a.own == nil || a.own[a.u.Package(p)] }
func (a archive) isBase(p id) bool { return !a.isOwn(p) }
