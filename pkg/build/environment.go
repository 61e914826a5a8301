package build

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// An environment is what matters for the order of the binaries that a build has.
type environment struct {
	after    []node // the sources that make some of them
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
	// rather, if set, moves some candidates to the front.
	rather     func(id) bool
	essentials search.Essentials
	// base is the part that all environments share, unless they clash with it.
	base      []id
	baseMark  search.Mark
	baseReady bool

	seen []bool // by node; all false between calls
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

func anyLink(rel, id) bool { return true }

func (v *solver) best(candidates []id) []id {
	return slices.SortedFunc(slices.Values(v.pool.Viable(candidates)), v.prefer)
}

func (v *solver) inOrder(candidates []id) []id {
	if v.rather == nil {
		return candidates
	}
	return slices.SortedStableFunc(slices.Values(candidates), func(a, b id) int { return oneIf(v.rather(b)) - oneIf(v.rather(a)) })
}

// condition makes a condition of needs that the source may not have itself.
func (v *solver) condition(n node, needs []control.Relation) id {
	goals := make([]search.Goal, len(needs))
	for i, need := range needs {
		goals[i] = search.Goal{Candidates: v.best(slices.Collect(v.u.Lookup(v.ids[n], control.Depends, need))), Urgency: search.Choice}
	}
	return v.s.Condition(goals...)
}

// restrict lets later environments have only some binaries. What allowed says
// must not change until the next call.
func (v *solver) restrict(allowed func(id) bool) {
	v.s.Restrict(allowed)
	v.allowed, v.baseMark, v.baseReady = allowed, search.Mark{}, false
}

// attempt solves from a mark, with the Essential packages.
func (v *solver) attempt(from search.Mark, nodes ...id) (*search.Nogood, error) {
	v.s.Restore(from)
	v.s.Budget = search.Limit
	return v.s.Solve(slices.Concat(nodes, v.essentials.Conditions)...)
}

// solve leaves the environment of a source in the search, if there is one.
func (v *solver) solve(n node) (*search.Nogood, error) {
	if !v.baseReady {
		if nogood, err := v.attempt(search.Mark{}, v.base...); nogood == nil && err == nil {
			v.baseMark, v.baseReady = v.s.Mark(), true
		}
	}
	if v.baseReady {
		if nogood, err := v.attempt(v.baseMark, v.ids[n]); nogood == nil && err == nil {
			return nil, nil
		}
	}
	v.baseReady = false
	return v.attempt(search.Mark{}, v.ids[n])
}

// picks returns the binaries of a source's environment, or false if it has none.
// They are good until the next call.
func (v *solver) picks(n node) (iter.Seq[search.Pick], bool) {
	if v.lenient[n] {
		return v.walk(v.ids[n])
	}
	if !v.pool.Has(v.ids[n]) || !v.mayDoWith(n, v.allowed) {
		return nil, false
	}
	nogood, err := v.solve(n)
	return v.s.Picks(search.Mark{}), nogood == nil && err == nil
}

// mayDoWith is a quick look at whether some binaries could do for a source.
func (v *solver) mayDoWith(n node, some func(id) bool) bool {
	return !slices.ContainsFunc(v.u.Needs(v.ids[n]), func(r rel) bool { return v.lacks(r, some) })
}

// lacks reports whether only others than some binaries would meet a need.
func (v *solver) lacks(r rel, some func(id) bool) bool {
	candidates := v.ranked.At(r)
	return !slices.ContainsFunc(candidates, some) && slices.ContainsFunc(candidates, func(p id) bool { return !v.isBarred(p) })
}

// walk takes the best candidate of each need. It heeds no clash, and passes over
// what nothing meets.
func (v *solver) walk(source id) (iter.Seq[search.Pick], bool) {
	picks, has := []search.Pick{{Node: source, For: none, Rel: noRel}}, make(map[id]bool)
	usable := func(p id) bool { return v.allowed(p) && !v.isBarred(p) }
	for i := 0; i < len(picks); i++ {
		for _, r := range v.u.Needs(picks[i].Node) {
			switch candidates := v.inOrder(search.Only(v.ranked.At(r), usable)); {
			case v.lacks(r, usable):
				return nil, false
			case len(candidates) > 0 && !slices.ContainsFunc(candidates, func(p id) bool { return has[p] }):
				has[candidates[0]], picks = true, append(picks, search.Pick{Node: candidates[0], For: picks[i].Node, Rel: r})
			}
		}
	}
	return slices.Values(picks), true
}

func (v *solver) environment(n node) (env environment, ok bool) {
	picks, ok := v.picks(n)
	if !ok {
		return env, false
	}
	for pick := range picks {
		if pick.Node >= v.u.Len() {
			continue
		}
		if builder := v.builder[pick.Node]; builder != nobody && !v.seen[builder] {
			env.after, v.seen[builder] = append(env.after, builder), true
		}
		if v.changing[pick.Node] {
			env.changing = append(env.changing, pick.Node)
		}
		if env.novel = env.novel || v.ages[pick.Node] == novel; v.ages[pick.Node] == old {
			env.old = append(env.old, pick.Node)
		}
	}
	for _, builder := range env.after {
		v.seen[builder] = false
	}
	slices.Sort(env.old)
	return env, true
}

// failure says why a source has no environment. It also returns the source whose
// mark is to blame, or nobody.
func (v *solver) failure(n node) (f job.Finding, blamed node) {
	p, blamed := v.ids[n], nobody
	if chain := v.pool.Lack(p); chain != nil {
		for _, c := range v.u.Candidates(chain[len(chain)-1].Rel) {
			blamed = max(blamed, v.builder[c])
		}
		return v.say.RuledOut(v.pool, p), blamed
	}
	nogood, err := v.solve(n)
	if nogood == nil {
		return v.say.GaveUp(p, cmp.Or(err, search.ErrTooHard)), nobody
	}
	return v.say.Refuted(p, v.s.Refute(nogood), v.essentials.Package), nobody
}

// waitFor says why a source waits for a builder that it is known to wait for.
func (v *solver) waitFor(n, builder node) say.Wait {
	isBuilder := func(other node) bool { return other == builder }
	// While sources are picked, the need to tell of is one that nothing existing meets.
	w, found := v.wait(n, isBuilder, func(r rel, c id) bool { return v.existingFirst(c, v.ranked.At(r)[0]) == 0 })
	if !found {
		w, found = v.wait(n, isBuilder, anyLink)
	}
	if !found { // the search has come upon another environment this time
		w = say.Wait{Source: v.ids[n], Builder: v.ids[builder], Binary: v.made.At(builder)[0]}
	}
	return w
}

// wait returns the shortest way by which a source's environment comes to hold a
// binary of one of the wanted sources. It takes only the links that pass a test.
func (v *solver) wait(n node, wanted func(node) bool, passes func(r rel, candidate id) bool) (w say.Wait, found bool) {
	picks, ok := v.picks(n)
	if !ok {
		return w, false
	}
	held, queue := make(map[id]bool), []id{v.ids[n]}
	var essential []id
	for pick := range picks {
		if held[pick.Node] = true; v.essentials.Package(pick.For) != none {
			essential = append(essential, pick.Node)
		}
	}
	reached := make(map[id]universe.Edge)
	for ; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		if builder := v.builder[p]; builder != nobody && wanted(builder) {
			w = say.Wait{Source: v.ids[n], Builder: v.ids[builder], Binary: p}
			for edge, more := reached[p]; more && edge.From != none; edge, more = reached[edge.From] {
				w.Chain = slices.Insert(w.Chain, 0, edge)
			}
			return w, true
		}
		reach := func(edge universe.Edge) {
			if _, known := reached[edge.To]; !known && held[edge.To] {
				reached[edge.To], queue = edge, append(queue, edge.To)
			}
		}
		for _, r := range v.u.Needs(p) {
			for _, c := range v.ranked.At(r) {
				if passes(r, c) {
					reach(universe.Edge{From: p, Rel: r, To: c})
				}
			}
		}
		for i := 0; i < len(essential) && p == v.ids[n]; i++ {
			reach(universe.Edge{From: none, Rel: noRel, To: essential[i]})
		}
	}
	return w, false
}
