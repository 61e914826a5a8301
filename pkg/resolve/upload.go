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
)

// judgeUpload judges the archive with the upload and without, at the same time. What
// fails in both is no news.
func judgeUpload(ctx context.Context, offered, base *control.List, options Options) ([]job.Finding, error) {
	scope := universe.ScopeOf(&options, offered)
	upload := slices.DeleteFunc(slices.Collect(offered.All()), scope.FitsAny(options.Exclude...))
	options.Exclude = nil // the base has its namesakes still
	old := usable(base)
	rest := slices.DeleteFunc(withoutReplaced(old, upload, options.Arch), scope.FitsAny(options.Remove...))

	all := func(id) bool { return true }
	var before archive
	var failedBefore map[id]refusal
	var group sync.WaitGroup
	group.Go(func() {
		silent := options
		silent.Logger = nil // its messages would mingle with the others
		before = newArchive(nil, old, silent)
		failedBefore = before.judge(ctx, all, always)
	})
	after := newArchive(upload, rest, options)
	failed := after.judge(ctx, all, always)
	group.Wait()
	hidden := 0
	for was, earlier := range failedBefore {
		p := after.u.ID(before.u.Package(was))
		_, failsStill := failed[p]
		if failsStill && after.isBase(p) && !earlier.gaveUp {
			delete(failed, p)
			hidden++
		}
	}
	if hidden > 0 {
		after.c.Options().Logger.Warn(say.FailedBefore(hidden, options.Spell))
	}
	return findingsOf(failed, job.Stop, say.AboutChoosing(after.c)), cmp.Or(ctx.Err(), after.u.VersionsErr())
}

// withoutReplaced returns the packages of a base that an upload leaves in place.
func withoutReplaced(base, upload []*control.Package, native control.Arch) []*control.Package {
	uploaded := make(map[string][]control.Arch)
	for _, p := range upload {
		uploaded[p.Name] = append(uploaded[p.Name], p.Architecture)
	}
	return slices.DeleteFunc(slices.Clone(base), func(p *control.Package) bool {
		return slices.ContainsFunc(uploaded[p.Name], func(arch control.Arch) bool {
			return arch == control.ArchAll || arch.On(native) == p.Architecture.On(native)
		})
	})
}
