package build

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"pkg-order/internal/model/search"
	"pkg-order/internal/model/standin"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// An environment is what matters for the order of the binaries that a build has.
type environment struct {
	after    []sourceID // the sources that make some of them
	old      []id
	changing []id // those for whose sake sources are rebuilt
	novel    bool // some do not exist yet
}

// A solver finds environments.
type solver struct {
	*set
	pool *search.Pool
	s    *search.Search
	// lenient holds the sources that have no environment, and are built all the same.
	lenient []bool

	allowed func(id) bool
	// favoured, if set, moves some candidates to the front.
	favoured func(id) bool

	essentials search.Essentials
	// base is the part that all environments share, unless they clash with it.
	base      []id
	baseMark  search.Mark
	baseReady bool

	seen []bool // by source; all false between calls
}

func newSolver(ctx context.Context, set *set, pool *search.Pool, lenient []bool) *solver {
	v := &solver{set: set, pool: pool, lenient: lenient, seen: make([]bool, set.size())}
	rank := func(r rel) []id { return v.inOrder(pool.Viable(v.ranked.At(r))) }
	v.s = search.New(ctx, pool, search.Preferences{Rank: rank})
	v.essentials = v.s.Essentials(v.best)
	v.base = slices.Clone(v.essentials.Conditions)
	if v.size() > 0 {
		v.base = append(v.base, v.condition(0, []control.Relation{standin.BuildEssential}))
	}
	v.restrict(anything)
	return v
}

func anything(id) bool { return true }

// best returns the candidates that can be installed at all, the best first.
func (v *solver) best(candidates []id) []id {
	return slices.SortedFunc(slices.Values(v.pool.Viable(candidates)), v.prefer)
}

// inOrder puts the favoured candidates first.
func (v *solver) inOrder(candidates []id) []id {
	if v.favoured == nil {
		return candidates
	}
	favouredFirst := func(a, b id) int { return trueFirst(v.favoured(a), v.favoured(b)) }
	return slices.SortedStableFunc(slices.Values(candidates), favouredFirst)
}

// condition makes a condition of needs that the source may not have itself.
func (v *solver) condition(n sourceID, needs []control.Relation) id {
	goals := make([]search.Goal, len(needs))
	for i, need := range needs {
		goals[i] = search.Goal{Candidates: v.best(v.meeting(n, need)), Urgency: search.Choice}
	}
	return v.s.Condition(goals...)
}

// restrict lets later environments have only some binaries. What allowed says
// must not change until the next call.
func (v *solver) restrict(allowed func(id) bool) {
	v.s.Restrict(allowed)
	v.allowed = allowed
	v.baseMark = search.Mark{}
	v.baseReady = false
}

// attempt solves from a mark, with the Essential packages.
func (v *solver) attempt(from search.Mark, wanted ...id) (*search.Nogood, error) {
	v.s.Restore(from)
	v.s.Budget = search.Limit
	return v.s.Solve(slices.Concat(wanted, v.essentials.Conditions)...)
}

// isSolved reads the results of an attempt.
func isSolved(nogood *search.Nogood, err error) bool { return nogood == nil && err == nil }

// solve leaves the environment of a source in the search, if there is one. It first
// tries to add to the base, which saves choosing that for every source.
func (v *solver) solve(n sourceID) (*search.Nogood, error) {
	if !v.baseReady {
		v.solveBase()
	}
	if v.baseReady {
		nogood, err := v.attempt(v.baseMark, v.ids[n])
		if isSolved(nogood, err) {
			return nil, nil
		}
	}
	v.baseReady = false // to start afresh undoes it
	return v.attempt(search.Mark{}, v.ids[n])
}

func (v *solver) solveBase() {
	v.baseReady = isSolved(v.attempt(search.Mark{}, v.base...))
	if v.baseReady {
		v.baseMark = v.s.Mark()
	}
}

// picks returns the binaries of a source's environment, or false if it has none.
// They are good until the next call.
func (v *solver) picks(n sourceID) (iter.Seq[search.Pick], bool) {
	if v.lenient[n] {
		return v.walk(v.ids[n])
	}
	if !v.pool.Has(v.ids[n]) || !v.mayDoWith(n, v.allowed) {
		return nil, false
	}
	solved := isSolved(v.solve(n))
	return v.s.Picks(search.Mark{}), solved
}

// mayDoWith is a quick look at whether some binaries could do for a source.
func (v *solver) mayDoWith(n sourceID, some func(id) bool) bool {
	return !slices.ContainsFunc(v.u.Needs(v.ids[n]), func(r rel) bool { return v.lacks(r, some) })
}

// lacks reports whether a need can be met, but not by some binaries.
func (v *solver) lacks(r rel, some func(id) bool) bool {
	candidates := v.ranked.At(r)
	isAvailable := func(p id) bool { return !v.isBarred(p) }
	return !slices.ContainsFunc(candidates, some) && slices.ContainsFunc(candidates, isAvailable)
}

// walk takes the best candidate of each need. It heeds no clash, and passes over
// what nothing meets.
func (v *solver) walk(source id) (iter.Seq[search.Pick], bool) {
	picks := []search.Pick{{Node: source, For: none, Rel: noRel}}
	picked := make(map[id]bool)
	isPicked := func(p id) bool { return picked[p] }
	isUsable := func(p id) bool { return v.allowed(p) && !v.isBarred(p) }
	for i := 0; i < len(picks); i++ {
		owner := picks[i].Node
		for _, r := range v.u.Needs(owner) {
			if v.lacks(r, isUsable) {
				return nil, false
			}
			candidates := v.inOrder(search.Only(v.ranked.At(r), isUsable))
			if len(candidates) == 0 || slices.ContainsFunc(candidates, isPicked) {
				continue
			}
			picked[candidates[0]] = true
			picks = append(picks, search.Pick{Node: candidates[0], For: owner, Rel: r})
		}
	}
	return slices.Values(picks), true
}

// environment returns that of a source, or false if it has none among the allowed binaries.
func (v *solver) environment(n sourceID) (env environment, ok bool) {
	picks, ok := v.picks(n)
	if !ok {
		return env, false
	}
	for pick := range picks {
		if isCondition := pick.Node >= v.u.Len(); !isCondition {
			v.addTo(&env, pick.Node)
		}
	}
	for _, builder := range env.after {
		v.seen[builder] = false
	}
	slices.Sort(env.old)
	return env, true
}

func (v *solver) addTo(env *environment, p id) {
	builder := v.builder[p]
	if builder != nobody && !v.seen[builder] {
		v.seen[builder] = true
		env.after = append(env.after, builder)
	}
	if v.changing[p] {
		env.changing = append(env.changing, p)
	}
	switch v.ages[p] {
	case novel:
		env.novel = true
	case old:
		env.old = append(env.old, p)
	}
}

// failure says why a source has no environment. It also returns the source whose
// mark is to blame, or nobody.
func (v *solver) failure(n sourceID) (f job.Finding, blamed sourceID) {
	p := v.ids[n]
	if chain := v.pool.Lack(p); chain != nil {
		unmet := chain[len(chain)-1].Rel
		blamed = nobody
		for _, candidate := range v.u.Candidates(unmet) {
			blamed = max(blamed, v.builder[candidate])
		}
		return v.say.RuledOut(v.pool, p), blamed
	}
	nogood, err := v.solve(n)
	if nogood == nil {
		return v.say.GaveUp(p, cmp.Or(err, search.ErrTooHard)), nobody
	}
	return v.say.Refuted(p, v.s.Refute(nogood), v.essentials.Package), nobody
}
