package search

import "slices"

// Essentials are the conditions that each Essential package is there.
type Essentials struct {
	Conditions []id
	packages   map[id]id
}

// Package returns the Essential package that a condition calls for, or None.
func (e Essentials) Package(condition id) id {
	if p, known := e.packages[condition]; known {
		return p
	}
	return none
}

// Essentials makes a condition of each Essential name. If they cannot all be
// installed together, it makes none: that is their fault, not everyone's. choose
// returns the versions to try. The caller restores a Mark afterwards.
func (s *Search) Essentials(choose func(versions []id) []id) Essentials {
	u := s.u
	lastName := ""
	e := Essentials{packages: make(map[id]id)}
	for p := range u.Len() {
		pkg := u.Package(p)
		if !pkg.Essential || !u.IsNative(p) || !s.pool.Has(p) || pkg.Name == lastName {
			continue
		}
		lastName = pkg.Name
		versions := Only(slices.Collect(u.Bearers(pkg.Name)), u.IsNative)
		condition := s.Condition(Goal{Candidates: choose(versions), Urgency: Keeping})
		e.Conditions = append(e.Conditions, condition)
		e.packages[condition] = p
	}
	if n, err := s.Solve(e.Conditions...); n != nil || err != nil {
		e.Conditions = nil
	}
	return e
}
