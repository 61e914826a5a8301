package choose

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/standin"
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
	target := control.NewTarget(builder.Host, options.BuildProfiles...)
	request.Packages = slices.Clone(request.Packages)
	for _, s := range slices.CompactFunc(sources, func(a, b *control.Source) bool { return a.Name == b.Name }) {
		request.Packages = append(request.Packages, builder.Package(s, target))
	}
	return &request
}

// standIns returns the packages of the request that stand for sources.
func (m *menu) standIns() (sources []id) {
	for _, p := range m.request.Packages {
		if standin.Is(p) {
			sources = append(sources, m.u.ID(p))
		}
	}
	return sources
}

// buildDependencies returns the packages of a solution that meet the sources' own
// needs. As in apt, they count as requested.
func (m *menu) buildDependencies(selected map[id]bool) map[id]bool {
	found := make(map[id]bool)
	for _, source := range m.standIns() {
		for _, r := range m.u.Needs(source) {
			found[firstSelected(m.rank(r), selected)] = true
		}
	}
	return found
}

// dropStandIns takes the sources out of the change, since dpkg has nothing to do
// for them. What goes for their Build-Conflicts gets a cause that holds without them.
func (c *Choice) dropStandIns() {
	for _, source := range c.standIns() {
		c.Change.Set(source, change.Skipped, change.Because(change.NoReason))
		c.chosen = slices.DeleteFunc(c.chosen, func(taken chosen) bool { return taken.p == source })
		for _, old := range c.Change.Having(change.Removed) {
			cause := c.Change.Cause(old)
			if cause.Reason == change.Clashes && cause.Other == source {
				cause.Reason = change.HindersBuild
				c.Change.Set(old, change.Removed, cause)
			}
		}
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
