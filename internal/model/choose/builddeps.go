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
	for _, s := range slices.CompactFunc(sources, func(a, b *control.Source) bool { return a.Name == b.Name }) {
		request.Packages = append(slices.Clip(request.Packages), builder.Package(s, control.NewTarget(builder.Host, options.BuildProfiles...)))
	}
	return &request
}

// dropStandIns takes the sources out of the change, since dpkg has nothing to do
// for them. What they need counts as asked for, as it does in apt.
func (c *Choice) dropStandIns() {
	for _, pkg := range c.request.Packages {
		if !standin.Is(pkg) {
			continue
		}
		source, tools := c.u.ID(pkg), standin.CrossTools(pkg.Architecture)
		if note := c.say.NoCrossTools(tools); !c.u.IsNative(source) && !slices.ContainsFunc(slices.Collect(c.u.Bearers(tools)), c.Change.In) && !slices.Contains(c.notes, note) {
			c.notes = append(c.notes, note)
		}
		c.Change.Set(source, change.Skipped, change.Because(change.NoReason))
		c.chosen = slices.DeleteFunc(c.chosen, func(taken chosen) bool { return taken.p == source })
		for _, r := range c.u.Needs(source) {
			candidates := c.rank(r)
			if at := slices.IndexFunc(candidates, c.Change.In); at >= 0 && c.u.IsNew(candidates[at]) {
				c.Change.Set(candidates[at], change.Incoming, change.Because(change.Named))
			}
		}
	}
}
