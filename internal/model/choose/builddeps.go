package choose

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// withStandIns returns the request with a package for each source in its
// BuildDeps. Of several versions of a source, the highest counts.
func withStandIns(options job.Options, native control.Arch) *job.Request {
	request := *options.Request
	sources := slices.SortedStableFunc(slices.Values(request.BuildDeps), func(a, b *control.Source) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), b.Version.Compare(a.Version))
	})
	builder := standin.Builder{Native: native, Host: cmp.Or(options.Build.HostArch, native), OwnCompiler: true}
	for _, s := range slices.CompactFunc(sources, func(a, b *control.Source) bool { return a.Name == b.Name }) {
		request.Packages = append(slices.Clip(request.Packages), builder.Package(s, control.NewTarget(builder.Host, options.BuildProfiles...)))
	}
	return &request
}

// standIns returns the packages of the request that stand for sources.
func (m *menu) standIns() []id {
	return prose.Map(slices.DeleteFunc(slices.Clone(m.request.Packages), func(p *control.Package) bool { return !standin.Is(p) }), m.u.ID)
}

// buildDependencies returns the packages of a solution that meet the sources' own
// needs. As in apt, they count as requested.
func (m *menu) buildDependencies(selected map[id]bool) map[id]bool {
	found := make(map[id]bool)
	for _, source := range m.standIns() {
		for _, r := range m.u.Needs(source) {
			found[search.Only(m.rank(r), func(p id) bool { return selected[p] })[0]] = true
		}
	}
	return found
}

// dropStandIns takes the sources out of the change, since dpkg has nothing to do
// for them.
func (c *Choice) dropStandIns() {
	for _, source := range c.standIns() {
		c.Change.Set(source, change.Skipped, change.Because(change.NoReason))
		c.chosen = slices.DeleteFunc(c.chosen, func(taken chosen) bool { return taken.p == source })
	}
}

// crossCompilerNotes returns a note if a cross build is left without its compiler.
func (c *Choice) crossCompilerNotes() []string {
	sources := c.standIns()
	if len(sources) == 0 || c.u.IsNative(sources[0]) {
		return nil
	}
	tools := standin.CrossTools(c.u.Package(sources[0]).Architecture)
	if slices.ContainsFunc(slices.Collect(c.u.Bearers(tools)), c.Change.In) {
		return nil
	}
	return []string{c.say.NoCrossTools(tools)}
}
