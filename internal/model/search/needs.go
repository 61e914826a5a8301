package search

// Preferences say how a search goes about the needs of the packages that it selects.
// Each may be nil.
type Preferences struct {
	// Rank returns the viable candidates of a need, the best first. Without it they
	// are tried in the order written.
	Rank func(r rel) []id
	// Urgency returns that of a need with some candidates. Without it, each is a Choice.
	Urgency func(candidates []id) Urgency
	// Tries reports whether a package gets what can be had of the needs on which it
	// does not insist. Without it, none does.
	Tries func(p id) bool
	// AddMore calls Add for the goals that a package brings besides its needs.
	AddMore func(p id)
}

func (prefer Preferences) withDefaults(pool *Pool) Preferences {
	if prefer.Rank == nil {
		prefer.Rank = func(r rel) []id { return pool.Viable(pool.u.Candidates(r)) }
	}
	if prefer.Urgency == nil {
		prefer.Urgency = func([]id) Urgency { return Choice }
	}
	if prefer.Tries == nil {
		prefer.Tries = func(id) bool { return false }
	}
	if prefer.AddMore == nil {
		prefer.AddMore = func(id) {}
	}
	return prefer
}

// addGoalsOf puts on the agenda what a selected package still lacks.
func (s *Search) addGoalsOf(p id) {
	for _, r := range s.u.Needs(p) {
		if s.Meets(r) {
			continue
		}
		optional := !s.pool.insists(p, r)
		if optional && !s.prefer.Tries(p) {
			continue
		}
		candidates := s.prefer.Rank(r)
		s.Add(Goal{Owner: p, Rel: r, Candidates: candidates, Urgency: s.prefer.Urgency(candidates), Optional: optional})
	}
	s.prefer.AddMore(p)
}
