package resolve

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// judgeUpload judges all that is there after an upload, and then looks whether
// what fails of the base did so before.
func judgeUpload(ctx context.Context, upload *control.List, base []*control.Package, options Options) ([]job.Finding, error) {
	staying, gone := part(base, upload, options)
	after := newArchive(slices.Collect(upload.All()), staying, options)
	failed := after.judge(ctx, func(id) bool { return true }, always, say.AboutChoosing(after.c))
	suspects := make(map[*control.Package]id)
	for p := range failed {
		if after.isBase(p) {
			suspects[after.u.Package(p)] = p
		}
	}
	before := newArchive(nil, append(after.reachedBy(suspects, gone), gone...), options)
	isSuspect := func(p id) bool {
		_, is := suspects[before.u.Package(p)]
		return is
	}
	for _, f := range before.judge(ctx, isSuspect, always, say.AboutChoosing(before.c)) {
		if f.Err == nil {
			delete(failed, suspects[f.Package])
		}
	}
	return inOrder(failed, job.Stop), cmp.Or(ctx.Err(), after.u.VersionsErr())
}

// part sorts a base into what stays, and what an upload or the names to remove take out.
func part(base []*control.Package, upload *control.List, options Options) (staying, gone []*control.Package) {
	uploaded := make(map[string][]control.Arch)
	for p := range upload.All() {
		uploaded[p.Name] = append(uploaded[p.Name], p.Architecture)
	}
	isRemoved := universe.Scope{Rules: virtual.Rules{Native: options.Arch, Versions: options.Versions}, Origins: options.Origins}.FitsAny(options.Remove...)
	for _, p := range base {
		replaces := func(arch control.Arch) bool {
			return arch == control.ArchAll || arch.On(options.Arch) == p.Architecture.On(options.Arch)
		}
		if slices.ContainsFunc(uploaded[p.Name], replaces) || isRemoved(p) {
			gone = append(gone, p)
		} else {
			staying = append(staying, p)
		}
	}
	return staying, gone
}

// reachedBy returns the packages of the base that may have had a part in installing
// the suspects before some were gone. Most of an archive has none.
func (a archive) reachedBy(suspects map[*control.Package]id, gone []*control.Package) []*control.Package {
	var reached []id
	seen := make([]bool, a.u.Len())
	reach := func(p id) {
		if !seen[p] && a.isBase(p) {
			reached = append(reached, p)
		}
		seen[p] = true
	}
	reachName := func(name string) {
		for answer := range a.u.Index.Answers(name) {
			reach(id(answer.Position))
		}
	}
	for _, p := range suspects {
		reach(p)
	}
	for p := range a.u.Len() {
		if pkg := a.u.Package(p); pkg.Essential {
			reachName(pkg.Name)
		}
	}
	for _, p := range gone {
		reachName(p.Name)
		for _, need := range slices.AppendSeq(slices.Collect(p.Relations(control.PreDepends)), p.Relations(control.Depends)) {
			for alt := range need.Alternatives() {
				reachName(alt.Name)
			}
		}
	}
	for i := 0; i < len(reached); i++ {
		for _, r := range a.u.Needs(reached[i]) {
			for _, candidate := range a.u.Candidates(r) {
				reach(candidate)
			}
		}
	}
	return a.u.Packages(reached)
}
