package resolve

import (
	"fmt"
	"slices"
	"strings"
)

// fill puts a solution into the result.
func (c *chooser) fill(result *Selection, s *search) {
	for i, p := range s.packages {
		why := c.why(p, s.steps[i].goal)
		asked := slices.ContainsFunc(c.requests, func(g goal) bool { return slices.Contains(g.candidates, p) })
		if asked {
			why = "it was asked for"
		}
		// The offer of an installed version is passed on, to be reinstalled,
		// finished, or reported as skipped.
		if !c.u.IsNew(p) && (asked || c.c.Active(p)) {
			for _, offer := range c.versionsOf(p) {
				if c.u.IsNew(offer) && c.u.SameVersion(offer, p) && c.c.Skips[offer] == "" {
					p = offer
				}
			}
		}
		if c.u.IsNew(p) {
			result.Packages.Add(c.u.Package(p))
			result.Why[c.u.Package(p)] = why
		}
	}
	for old := range c.u.FirstNew() {
		highest := c.versionsOf(old)[0]
		asked := slices.ContainsFunc(c.requests, func(g goal) bool {
			return slices.Contains(g.candidates, old) && !strings.Contains(g.root.request, "=")
		})
		if s.has(old) && highest != old && (c.request.Upgrade || asked) {
			result.KeptBack = append(result.KeptBack, KeptBack{c.u.Package(highest), c.whyKeptBack(highest)})
		}
	}
}

func (c *chooser) why(p id, g goal) string {
	switch old := c.c.Predecessor(p); {
	case c.request.Upgrade && old != none:
		return fmt.Sprintf("it upgrades the installed %s", c.u.Package(old).Version)
	case g.owner != none:
		return c.u.Name(g.owner) + " " + c.u.Phrase(g.rel)
	}
	return "the installed version does not fit the other packages"
}

func (c *chooser) whyKeptBack(p id) string {
	if reason, barred := c.barred[p]; barred {
		return reason
	}
	if c.out[p] {
		return "it is kept back: " + c.explainLack(p).Message
	}
	return fmt.Sprintf("it is kept back, as it does not fit the other packages (--install=%s=%s shows why)", c.u.Name(p), c.u.Package(p).Version)
}
