package resolve

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// judgeUpload judges the archive with the upload and without, at the same time. What
// fails in both is no news.
func judgeUpload(ctx context.Context, upload *control.List, base []*control.Package, options Options) ([]job.Finding, error) {
	all := func(id) bool { return true }
	var failedBefore map[id]job.Finding
	var group sync.WaitGroup
	group.Go(func() {
		before := newArchive(nil, base, options)
		failedBefore = before.judge(ctx, all, always, say.AboutChoosing(before.c))
	})
	after := newArchive(slices.Collect(upload.All()), staying(base, upload, options), options)
	failed := after.judge(ctx, all, always, say.AboutChoosing(after.c))
	group.Wait()
	for _, f := range failedBefore {
		if p := after.u.ID(f.Package); p != none && after.isBase(p) && f.Err == nil {
			delete(failed, p)
		}
	}
	return inOrder(failed, job.Stop), cmp.Or(ctx.Err(), after.u.VersionsErr())
}

// staying returns what is left of a base after an upload and the names to remove.
func staying(base []*control.Package, upload *control.List, options Options) []*control.Package {
	uploaded := make(map[string][]control.Arch)
	for p := range upload.All() {
		uploaded[p.Name] = append(uploaded[p.Name], p.Architecture)
	}
	isRemoved := universe.Scope{Rules: virtual.Rules{Native: options.Arch, Versions: options.Versions}, Origins: options.Origins}.FitsAny(options.Remove...)
	return slices.DeleteFunc(slices.Clone(base), func(p *control.Package) bool {
		replaces := func(arch control.Arch) bool {
			return arch == control.ArchAll || arch.On(options.Arch) == p.Architecture.On(options.Arch)
		}
		return slices.ContainsFunc(uploaded[p.Name], replaces) || isRemoved(p)
	})
}
