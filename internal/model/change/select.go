package change

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/universe"
)

// Options says what counts as new, and what the user wants removed.
type Options struct {
	Exclude, Remove                       []string
	Reinstall, AllowDowngrade, IgnoreHold bool
}

// New returns the state before any pass has run. The packages in
// options.Remove are not offered as new, but are not yet removed.
func New(u *universe.Universe, options Options) *Change {
	c := Installed(u, options)
	c.skipLowerVersions()
	for p := u.FirstNew(); p < u.Len(); p++ {
		c.admit(p)
	}
	c.pairCrossgrades()
	return c
}

// Installed returns the state in which no new package has been let in.
func Installed(u *universe.Universe, options Options) *Change {
	c := &Change{
		u:         u,
		options:   options,
		Skips:     make(map[id]string),
		fates:     make([]Fate, u.Len()),
		partner:   make([]id, u.Len()),
		support:   make([]int32, u.Rels()),
		holders:   make([]int32, u.Rels()),
		reoffered: make(map[id]bool),
	}
	for p := range u.Len() {
		c.partner[p] = universe.None
	}
	for p := range u.FirstNew() {
		if c.Keep(p); c.NeedsUnpacking(p) {
			c.Skips[p] = fmt.Sprintf("dpkg left it %s, and it stays so until its .deb file is among the new packages", u.Package(p).Status.State)
		}
	}
	c.skipNamed()
	return c
}

// AskedToGo returns the installed packages that Options.Remove names, in order.
func (c *Change) AskedToGo() (asked []id) {
	for _, name := range c.options.Remove {
		asked = append(asked, c.u.FindInstalled(universe.ParsePattern(name))...)
	}
	slices.Sort(asked)
	return slices.Compact(asked)
}

func (c *Change) skipNamed() {
	for _, old := range c.AskedToGo() {
		for p := range c.u.Namesakes(old) {
			if c.u.IsNew(p) && c.u.SameArch(p, old) {
				c.Skips[p] = "it is to be removed"
			}
		}
	}
	for _, name := range c.options.Exclude {
		for _, p := range c.u.Find(universe.ParsePattern(name)) {
			if c.u.IsNew(p) {
				c.Skips[p] = "it is excluded"
			}
		}
	}
}

// skipLowerVersions leaves one new package for each name and architecture.
func (c *Change) skipLowerVersions() {
	var best []id // of the current name, one for each architecture
	var lower []id
	closeName := func() {
		for _, p := range lower {
			for _, winner := range best {
				if c.u.SameArch(p, winner) && c.u.SameVersion(p, winner) {
					c.Skips[p] = "the same version is offered twice"
				} else if c.u.SameArch(p, winner) {
					c.Skips[p] = fmt.Sprintf("the higher version %s is offered too", c.u.Package(winner).Version)
				}
			}
		}
		best, lower = best[:0], lower[:0]
	}
offers:
	for p := c.u.FirstNew(); p < c.u.Len(); p++ {
		if _, skipped := c.Skips[p]; skipped {
			continue
		}
		if len(best) > 0 && c.u.Package(best[0]).Name != c.u.Package(p).Name {
			closeName()
		}
		for i, rival := range best {
			if c.u.SameArch(p, rival) {
				loser := p
				if c.u.Compare(c.u.Package(p).Version, c.u.Package(rival).Version) > 0 {
					best[i], loser = p, rival
				}
				lower = append(lower, loser)
				continue offers
			}
		}
		best = append(best, p)
	}
	closeName()
}

// admit lets a new package in, unless it is barred.
func (c *Change) admit(p id) {
	old := c.Predecessor(p)
	switch reason := c.Barred(p); {
	case reason == "":
		if old != universe.None {
			c.supersede(old, p)
		}
		c.Set(p, Incoming)
	case c.Skips[p] == "":
		c.Skips[p] = reason
		c.reoffered[old] = c.u.SameVersion(p, old)
	}
}

// Predecessor returns the installed package that has a new one's name and
// architecture, or None.
func (c *Change) Predecessor(p id) id {
	for old := range c.u.Namesakes(p) {
		if !c.u.IsNew(old) && c.u.SameArch(p, old) {
			return old
		}
	}
	return universe.None
}

// Barred says why a new package does not count as new, or returns "".
func (c *Change) Barred(p id) string {
	old, options := c.Predecessor(p), c.options
	if reason, skipped := c.Skips[p]; skipped || old == universe.None {
		return reason
	}
	installed := c.u.Package(old)
	order := c.u.Compare(c.u.Package(p).Version, installed.Version)
	switch {
	case order == 0 && (options.Reinstall || c.NeedsUnpacking(old)) && !installed.Status.Held:
		return ""
	case order == 0 && c.Active(old):
		return "it is already unpacked, and only needs configuring"
	case order == 0 && !options.Reinstall && !c.NeedsUnpacking(old):
		return "it is already installed"
	case order < 0 && !options.AllowDowngrade:
		return fmt.Sprintf("it is older than the installed %s (--allow-downgrade takes it)", installed.Version)
	case installed.Status.Held && !options.IgnoreHold:
		return fmt.Sprintf("the installed %s is held (--ignore-hold takes it)", installed.Version)
	}
	return ""
}

func (c *Change) supersede(old, p id) {
	c.partner[old], c.partner[p] = p, old
	c.Set(old, Superseded)
}

// pairCrossgrades follows dpkg: a package takes the place of the only installed
// one of its name, whatever the architecture, unless the two are siblings.
// Where that would be a bad surprise, they are left to clash.
func (c *Change) pairCrossgrades() {
	for old := range c.u.FirstNew() {
		heir, others := universe.None, 0
		for p := range c.u.Namesakes(old) {
			switch {
			case !c.u.IsNew(p) || c.u.SameArch(p, old):
				others++
			case c.fates[p] == Incoming && !c.u.Siblings(p, old) && heir == universe.None:
				heir = p
			}
		}
		if heir != universe.None && others == 0 && c.u.Guard(old) == "" {
			c.supersede(old, heir)
		}
	}
}
