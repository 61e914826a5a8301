package change

import (
	"fmt"
	"iter"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// A Clash is two packages that cannot both be installed.
type Clash struct {
	Owner, Target id
	// Rel is the owner's Conflicts or Breaks. It is NoRel for two namesakes.
	Rel rel
}

// Other returns the party that is not p.
func (x Clash) Other(p id) id {
	if p == x.Owner {
		return x.Target
	}
	return x.Owner
}

// IsBreaks reports whether a clash comes from a Breaks field.
func (c *Change) IsBreaks(x Clash) bool {
	return x.Rel != universe.NoRel && c.u.Kind(x.Rel) == control.Breaks
}

// ClashesOf yields a package's clashes with those that are present at the end,
// whichever side declares them. The state may change between them.
func (c *Change) ClashesOf(p id) iter.Seq[Clash] {
	return func(yield func(Clash) bool) {
		for _, r := range c.u.Clashes(p) {
			for _, target := range c.u.Candidates(r) {
				if !c.Matched(r) {
					break
				}
				hit := c.In(target) || c.Present(target) && c.u.Kind(r) == control.Conflicts
				if hit && !c.u.Exempt(p, r, target) && !yield(Clash{p, target, r}) {
					return
				}
			}
		}
		for _, r := range c.u.MatchedBy(p) {
			for _, owner := range c.u.Owners(r) {
				if !c.u.IsClash(r) || c.holders[r] == 0 {
					break
				}
				if c.Present(owner) && !c.u.Exempt(owner, r, p) && !yield(Clash{owner, p, r}) {
					return
				}
			}
		}
		for other := range c.u.Namesakes(p) {
			if c.Present(other) && other != c.partner[p] && !c.u.Coinstallable(p, other) && !yield(Clash{p, other, universe.NoRel}) {
				return
			}
		}
	}
}

// Contested reports whether a package has any clash.
func (c *Change) Contested(p id) bool {
	for range c.ClashesOf(p) {
		return true
	}
	return false
}

// Describe words a clash.
func (c *Change) Describe(x Clash) string {
	owner, target := c.Title(x.Owner), c.Title(x.Target)
	switch {
	case x.Rel == universe.NoRel && c.u.Siblings(x.Owner, x.Target) && c.u.SameVersion(x.Owner, x.Target):
		return fmt.Sprintf(`%s and %s are "Multi-Arch: same", and neither can be configured while one is half-installed`, owner, target)
	case x.Rel == universe.NoRel && c.u.Siblings(x.Owner, x.Target):
		return fmt.Sprintf(`%s and %s are "Multi-Arch: same", so their versions must be equal`, owner, target)
	case x.Rel == universe.NoRel:
		return fmt.Sprintf(`%s and %s cannot be installed side by side, as they are not both "Multi-Arch: same"`, owner, target)
	case string(c.u.Text(x.Rel)) == c.u.Name(x.Target):
		return fmt.Sprintf("%s %s %s", owner, universe.Verb(c.u.Kind(x.Rel)), target)
	case c.u.ByRealName(x.Target, x.Rel, c.u.Package(x.Target).Version):
		return fmt.Sprintf("%s %s, which matches %s", owner, c.u.Phrase(x.Rel), target)
	}
	return fmt.Sprintf("%s %s, which %s provides", owner, c.u.Phrase(x.Rel), target)
}

// Title returns a package's name and version, and says so if it is installed.
func (c *Change) Title(p id) string {
	if c.u.IsNew(p) {
		return c.u.Label(p)
	}
	return "installed " + c.u.Label(p)
}
