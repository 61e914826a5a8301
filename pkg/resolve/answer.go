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
		if !c.IsNew(p) && (asked || c.Active(p)) {
			for _, offer := range c.versionsOf(p) {
				if c.IsNew(offer) && c.SameVersion(offer, p) && c.Skips[offer] == "" {
					p = offer
				}
			}
		}
		if c.IsNew(p) {
			result.Packages.Add(c.Package(p))
			result.Why[c.Package(p)] = why
		}
	}
	for old := range c.FirstNew() {
		highest := c.versionsOf(old)[0]
		asked := slices.ContainsFunc(c.requests, func(g goal) bool {
			return slices.Contains(g.candidates, old) && !strings.Contains(g.root.request, "=")
		})
		if s.has(old) && highest != old && (c.request.Upgrade || asked) {
			result.KeptBack = append(result.KeptBack, KeptBack{c.Package(highest), c.whyKeptBack(highest)})
		}
	}
}

func (c *chooser) why(p id, g goal) string {
	switch old := c.Predecessor(p); {
	case c.request.Upgrade && old != none:
		return fmt.Sprintf("it upgrades the installed %s", c.Package(old).Version)
	case g.owner != none:
		return c.Name(g.owner) + " " + c.Phrase(g.rel)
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
	return fmt.Sprintf("it is kept back, as it does not fit the other packages (--install=%s=%s shows why)", c.Name(p), c.Package(p).Version)
}
