package tsort

import (
	"maps"
	"slices"
)

// scripts holds a dry run to the calls that the search has found for the knots.
// Until a knot's calls are made, its members move only when their call is next.
type scripts struct {
	knots  []*knot
	knotOf map[id]*knot
	rest   map[*knot][]call // the calls still to be made
}

func newScripts(solved map[id]*knot) *scripts {
	s := &scripts{knotOf: maps.Clone(solved), rest: make(map[*knot][]call)}
	for _, p := range sortedKeys(solved) {
		k := solved[p]
		if _, known := s.rest[k]; !known {
			s.knots = append(s.knots, k)
			s.rest[k] = k.calls
		}
	}
	return s
}

// binds reports whether a package is in a knot that has calls left.
func (s *scripts) binds(p id) bool { return len(s.rest) > 0 && len(s.rest[s.knotOf[p]]) > 0 }

// nextCall returns the next call of the knot that binds a package.
func (s *scripts) nextCall(p id) call { return s.rest[s.knotOf[p]][0] }

func (s *scripts) callsFor(action Action, p id) bool {
	return s.binds(p) && s.nextCall(p).action == action && slices.Contains(s.nextCall(p).packages, p)
}

// unpacks reports whether a package is unpacked by the next call of a knot that binds it.
func (s *scripts) unpacks(p id) bool { return s.callsFor(Unpack, p) || s.callsFor(Install, p) }

func (s *scripts) unpacksAgain(p id) bool { return s.unpacks(p) && s.nextCall(p).againFor != nil }

// next returns the packages of all next calls that have an action.
func (s *scripts) next(action Action) (packages []id) {
	for _, k := range s.knots {
		if rest := s.rest[k]; len(rest) > 0 && rest[0].action == action {
			packages = append(packages, rest[0].packages...)
		}
	}
	return packages
}

// pending returns a package that a call has yet to act on, or none.
func (c call) pending(s *state) id {
	for _, p := range c.packages {
		if !c.isDoneWith(s, p) {
			return p
		}
	}
	return none
}

func (c call) isDoneWith(s *state, p id) bool {
	switch c.action {
	case Configure:
		return s.phase(p) != unpacked
	case Remove:
		return !s.onDisk(p)
	}
	return s.onDisk(p) && !slices.ContainsFunc(c.againFor, s.onDisk)
}

// advance crosses off the calls that a change of p has completed. It returns the
// package that is to be unpacked next, or none.
func (s *scripts) advance(state *state, p id) id {
	for s.binds(p) && s.nextCall(p).pending(state) == none {
		s.rest[s.knotOf[p]] = s.rest[s.knotOf[p]][1:]
	}
	if s.binds(p) && s.nextCall(p).action.Unpacks() {
		return s.nextCall(p).packages[0]
	}
	return none
}
