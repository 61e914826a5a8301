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
	mayGo := c.autoremovable()
	// Suppose that all below the removed ones go too. What the rest wants stays.
	going := make([]bool, c.u.Len())
	c.followWants(c.Having(Removed), func(p id) bool {
		if going[p] || !mayGo(p) {
			return false
		}
		going[p] = true
		return true
	})
	var staying []id
	for p := range c.u.Len() {
		if c.options.Autoremove.All && mayGo(p) {
			going[p] = true
		}
		if c.Present(p) && !going[p] {
			staying = append(staying, p)
		}
	}
	spare := func(p id) (wasGoing bool) {
		wasGoing = going[p]
		going[p] = false
		return wasGoing
	}
	for _, p := range c.Orphans() {
		if spare(p) {
			staying = append(staying, p)
		}
	}
	c.followWants(staying, spare)
	return slices.DeleteFunc(slices.Concat(c.Having(Kept), c.Having(Abandoned)), func(p id) bool { return !going[p] })
}

// autoremovable returns the test for the packages that go if nothing wants them.
func (c *Change) autoremovable() func(id) bool {
	except := append(slices.Clone(c.options.Autoremove.Except), regexp.MustCompile(kernelNames))
	return func(p id) bool {
		pkg := c.u.Package(p)
		switch {
		case !c.automatic[p] || c.requested[p]:
			return false
		case !c.Present(p) || c.partner[p] != none:
			return false
		case c.u.Guard(p) != universe.Unguarded || pkg.Priority == control.PriorityRequired:
			return false
		}
		return !slices.ContainsFunc(except, func(pattern *regexp.Regexp) bool { return pattern.MatchString(pkg.Name) })
	}
}

// Orphans returns the installed packages that a lost metapackage depends on or
// recommends. The user wanted them, through it, and has not asked for it to go.
func (c *Change) Orphans() (orphans []id) {
	for _, old := range c.Having(Removed) {
		how, _ := c.Removal(old)
		goesUnasked := how == job.Lost || how == job.Renamed
		if !goesUnasked || !c.u.Package(old).IsMetapackage() {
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
