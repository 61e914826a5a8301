package change

import (
	"regexp"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// kernelNames matches kernels, their modules and their firmware, which stay
// because nothing here can tell which kernel boots.
const kernelNames = `^(linux|kfreebsd|gnumach)-(image|firmware|.*[0-9]\.[0-9])|^firmware-linux|-(modules|kernel)-[0-9]`

// Unneeded returns the automatic packages that only removed ones need, or if the
// options say so, all that nothing needs. As in apt, one stays if a package that
// remains or comes in depends on it, recommends it or suggests it, in any alternative.
func (c *Change) Unneeded() []id {
	except := append(slices.Clone(c.options.Autoremove.Except), regexp.MustCompile(kernelNames))
	mayGo := func(p id) bool {
		pkg := c.u.Package(p)
		return c.automatic[p] && !c.requested[p] && c.Present(p) && c.partner[p] == none &&
			c.u.Guard(p) == universe.Unguarded && pkg.Priority != control.PriorityRequired &&
			!slices.ContainsFunc(except, func(pattern *regexp.Regexp) bool { return pattern.MatchString(pkg.Name) })
	}
	// Suppose that all below the removed ones go too. What the rest wants stays.
	going := make([]bool, c.u.Len())
	c.followWants(c.Having(Removed), func(p id) bool {
		found := !going[p] && mayGo(p)
		going[p] = going[p] || found
		return found
	})
	var staying []id
	for p := range c.u.Len() {
		going[p] = going[p] || c.options.Autoremove.All && mayGo(p)
		if c.Present(p) && !going[p] {
			staying = append(staying, p)
		}
	}
	for _, p := range c.Orphans() {
		if going[p] {
			going[p], staying = false, append(staying, p)
		}
	}
	c.followWants(staying, func(p id) bool {
		found := going[p]
		going[p] = false
		return found
	})
	return slices.DeleteFunc(slices.Concat(c.Having(Kept), c.Having(Abandoned)), func(p id) bool { return !going[p] })
}

// Orphans returns the installed packages that a lost metapackage depends on or
// recommends. The user wanted them, through it, and has not asked for it to go.
func (c *Change) Orphans() (orphans []id) {
	for _, old := range c.Having(Removed) {
		if kind, _ := c.Removal(old); !c.u.Package(old).IsMetapackage() || kind != job.Lost && kind != job.Renamed {
			continue
		}
		for kind := range control.Recommends + 1 {
			for text := range c.u.Package(old).Relations(kind) {
				orphans = slices.AppendSeq(orphans, c.u.Lookup(old, kind, text))
			}
		}
	}
	return slices.DeleteFunc(orphans, c.u.IsNew)
}

// followWants visits what the packages depend on, recommend or suggest, and goes
// on from each for which visit returns true.
func (c *Change) followWants(work []id, visit func(id) bool) {
	type want struct {
		arch control.Arch
		text control.Relation
	}
	followed := make(map[want]bool)
	for ; len(work) > 0; work = work[1:] {
		pkg := c.u.Package(work[0])
		for kind := range control.Suggests + 1 {
			for text := range pkg.Relations(kind) {
				if followed[want{pkg.Architecture, text}] {
					continue
				}
				followed[want{pkg.Architecture, text}] = true
				for p := range c.u.Lookup(work[0], kind, text) {
					if visit(p) {
						work = append(work, p)
					}
				}
			}
		}
	}
}
