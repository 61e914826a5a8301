package resolve

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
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
	options.Origins, options.Request = nil, nil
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

// judgeUpload judges all that is there after an upload, and then looks whether
// what fails of the base did so before.
func judgeUpload(ctx context.Context, upload *control.List, base []*control.Package, options Options) ([]job.Finding, error) {
	after := newArchive(slices.Collect(upload.All()), remainder(base, upload, options), options)
	failed := after.judge(ctx, func(id) bool { return true }, always, say.AboutChoosing(after.c))
	suspects := make(map[*control.Package]id)
	for p := range failed {
		if after.isBase(p) {
			suspects[after.u.Package(p)] = p
		}
	}
	err := after.u.VersionsErr()
	if len(suspects) > 0 {
		before := newArchive(nil, base, options)
		isSuspect := func(p id) bool {
			_, is := suspects[before.u.Package(p)]
			return is
		}
		for _, f := range before.judge(ctx, isSuspect, always, say.AboutChoosing(before.c)) {
			if f.Err == nil {
				delete(failed, suspects[f.Package])
			}
		}
		err = cmp.Or(err, before.u.VersionsErr())
	}
	return inOrder(failed, job.Stop), cmp.Or(ctx.Err(), err)
}

// remainder returns what an upload and the names to remove leave of a base.
func remainder(base []*control.Package, upload *control.List, options Options) []*control.Package {
	uploaded := make(map[string][]control.Arch)
	for p := range upload.All() {
		uploaded[p.Name] = append(uploaded[p.Name], p.Architecture)
	}
	scope := universe.Scope{Rules: virtual.Rules{Native: options.Arch, Versions: options.Versions}}
	dropped := prose.Map(options.Remove, func(text string) func(*control.Package) bool { return universe.ParsePattern(text).Test(scope) })
	return slices.DeleteFunc(slices.Clone(base), func(p *control.Package) bool {
		replaces := func(arch control.Arch) bool {
			return arch == control.ArchAll || arch.On(options.Arch) == p.Architecture.On(options.Arch)
		}
		return slices.ContainsFunc(uploaded[p.Name], replaces) || slices.ContainsFunc(dropped, func(fits func(*control.Package) bool) bool { return fits(p) })
	})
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
	options.Remove = nil
	a.c = change.New(all, nil, options)
	a.u = a.c.Universe()
	return a
}

func (a archive) isOwn(p id) bool  { return a.own == nil || a.own[a.u.Package(p)] }
func (a archive) isBase(p id) bool { return !a.isOwn(p) }
