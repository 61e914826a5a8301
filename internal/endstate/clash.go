package endstate

import (
	"fmt"
	"iter"

	"pkg-order/internal/universe"
	"pkg-order/pkg/control"
)

// A Clash is two packages that cannot both be installed.
type Clash struct {
	Owner, Target id
	// Rel is the owner's Conflicts or Breaks. It is NoRel for two namesakes.
	Rel rel
}

// Other returns the party that is not p.
func (c Clash) Other(p id) id {
	if p == c.Owner {
		return c.Target
	}
	return c.Owner
}

// IsBreaks reports whether a clash comes from a Breaks field.
func (s *State) IsBreaks(c Clash) bool {
	return c.Rel != universe.NoRel && s.Kind(c.Rel) == control.Breaks
}

// ClashesOf yields a package's clashes with those that are present at the end,
// whichever side declares them. The state may change between them.
func (s *State) ClashesOf(p id) iter.Seq[Clash] {
	return func(yield func(Clash) bool) {
		for _, r := range s.Clashes(p) {
			for _, target := range s.Candidates(r) {
				if !s.Matched(r) {
					break
				}
				hit := s.In(target) || s.Present(target) && s.Kind(r) == control.Conflicts
				if hit && !s.Exempt(p, r, target) && !yield(Clash{p, target, r}) {
					return
				}
			}
		}
		for _, r := range s.MatchedBy(p) {
			for _, owner := range s.Owners(r) {
				if !s.IsClash(r) || s.holders[r] == 0 {
					break
				}
				if s.Present(owner) && !s.Exempt(owner, r, p) && !yield(Clash{owner, p, r}) {
					return
				}
			}
		}
		for other := range s.Namesakes(p) {
			if s.Present(other) && other != s.partner[p] && !s.Coinstallable(p, other) && !yield(Clash{p, other, universe.NoRel}) {
				return
			}
		}
	}
}

// Contested reports whether a package has any clash.
func (s *State) Contested(p id) bool {
	for range s.ClashesOf(p) {
		return true
	}
	return false
}

// Describe words a clash.
func (s *State) Describe(c Clash) string {
	owner, target := s.Title(c.Owner), s.Title(c.Target)
	switch {
	case c.Rel == universe.NoRel && s.Siblings(c.Owner, c.Target) && s.SameVersion(c.Owner, c.Target):
		return fmt.Sprintf(`%s and %s are "Multi-Arch: same", and neither can be configured while one is half-installed`, owner, target)
	case c.Rel == universe.NoRel && s.Siblings(c.Owner, c.Target):
		return fmt.Sprintf(`%s and %s are "Multi-Arch: same", so their versions must be equal`, owner, target)
	case c.Rel == universe.NoRel:
		return fmt.Sprintf(`%s and %s cannot be installed side by side, as they are not both "Multi-Arch: same"`, owner, target)
	case string(s.Text(c.Rel)) == s.Name(c.Target):
		return fmt.Sprintf("%s %s %s", owner, universe.Verb(s.Kind(c.Rel)), target)
	case s.ByRealName(c.Target, c.Rel, s.Package(c.Target).Version):
		return fmt.Sprintf("%s %s, which matches %s", owner, s.Phrase(c.Rel), target)
	}
	return fmt.Sprintf("%s %s, which %s provides", owner, s.Phrase(c.Rel), target)
}

// Title returns a package's name and version, and says so if it is installed.
func (s *State) Title(p id) string {
	if s.IsNew(p) {
		return s.Label(p)
	}
	return "installed " + s.Label(p)
}
