package resolve

import (
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
)

// A chooser answers one request.
type chooser struct {
	*repository
	request  Request
	requests []goal
	ranked   map[rel][]id
	escapes  map[id][]goal // see escapeLoops
}

// A brief says what one search of a chooser may do.
type brief struct {
	dropAny      bool    // installed packages may go when they are in the way
	upgradeAsked bool    // a requested package that has an upgrade must get it
	recommends   bool    // Recommends are followed
	after        *search // an earlier solution: the installed packages that it keeps must stay
	within       bool    // nothing outside that solution may be selected
}

func newChooser(state *change.Change, request Request, options Options) *chooser {
	barred := make(map[id]string)
	for p := state.Universe().FirstNew(); p < state.Universe().Len(); p++ {
		if reason := state.Barred(p); reason != "" {
			barred[p] = reason
		}
	}
	for _, old := range state.Having(change.Abandoned) {
		barred[old] = "it is " + state.Universe().Package(old).Status.State.String()
	}
	for _, old := range state.AskedToGo() {
		if state.Universe().Guard(old) == "" { // the passes refuse the others
			barred[old] = "it is to be removed"
		}
	}
	given := func(p id) bool { return !state.Universe().IsNew(p) }
	return &chooser{repository: newRepository(state, options, barred, given), request: request, ranked: make(map[rel][]id), escapes: make(map[id][]goal)}
}

// choose searches several times, each time with more freedom or more thrift.
func (c *chooser) choose() (*search, *Failure) {
	briefs := []brief{{upgradeAsked: true}, {}}
	if c.options.AllowRemovals {
		briefs = []brief{{upgradeAsked: true, dropAny: c.request.Upgrade}, {upgradeAsked: true, dropAny: true}, {dropAny: true}}
	}
	if !slices.ContainsFunc(c.requests, func(g goal) bool { return len(c.upgradesAmong(g.candidates)) < len(g.candidates) }) {
		briefs = briefs[:len(briefs)-1] // no different from the one before
	}
	var solution *search
	var failure *Failure
	for _, b := range slices.Compact(briefs) {
		if solution, failure = c.search(b); failure == nil {
			solution = c.escapeLoops(solution, b)
			break
		}
	}
	if failure != nil {
		failure.Message += c.removalsThatHelp(failure)
		return nil, failure
	}
	// Searching within a solution turns choices into needs, and so sheds a
	// first alternative that a later choice has made unnecessary.
	refinements := []brief{{recommends: c.request.WithRecommends, within: true}}
	if c.request.WithRecommends {
		refinements = slices.Insert(refinements, 0, brief{recommends: true})
	}
	for _, b := range refinements {
		b.after = solution
		if refined, failure := c.search(b); failure == nil {
			solution = refined
		}
	}
	return solution, nil
}

// upgradesAmong returns a request's candidates up to the installed version, if
// any come before it, and otherwise all.
func (c *chooser) upgradesAmong(candidates []id) []id {
	if at := slices.IndexFunc(candidates, c.given); at > 0 {
		return candidates[:at]
	}
	return candidates
}

// removalsThatHelp names all that must go for a failed request to succeed.
func (c *chooser) removalsThatHelp(failure *Failure) string {
	if c.options.AllowRemovals || failure.Err != nil {
		return ""
	}
	solution, stillFails := c.search(brief{dropAny: true})
	if stillFails != nil {
		return ""
	}
	var names []string
	for old := range c.u.FirstNew() {
		if _, barred := c.barred[old]; !barred && !slices.ContainsFunc(c.versionsOf(old), solution.has) {
			names = append(names, c.u.Name(old))
		}
	}
	return "; add --remove=" + strings.Join(names, ",") + " or --allow-removals"
}

func (c *chooser) search(b brief) (*search, *Failure) {
	s := newSearch(newSelection(c.c))
	add := func(u urgency, g goal) {
		if b.within {
			g.candidates = slices.DeleteFunc(slices.Clone(g.candidates), func(p id) bool { return !b.after.has(p) })
		}
		s.add(u, g)
	}
	s.needs = func(p id) { c.addNeeds(p, b, s, add) }
	for _, g := range c.requests {
		if b.upgradeAsked {
			g.candidates = c.upgradesAmong(g.candidates)
		}
		add(choice, g)
	}
	for old := range c.u.FirstNew() {
		c.addKeeping(old, b, add)
	}
	n, err := s.solve(0)
	logging.OrSilent(c.options.Logger).Debugf("a search selected %d packages in %d steps", len(s.packages), s.effort)
	subject := id(0)
	if len(c.requests) > 0 {
		subject = c.requests[0].candidates[0]
	}
	switch {
	case err != nil:
		return nil, &Failure{Package: c.u.Package(subject), Err: err,
			Message: err.Error() + "; name the alternatives that you want in --install, or others in --exclude"}
	case n != nil:
		failure := c.explainNogood(n, subject)
		return nil, &failure
	}
	return s, nil
}

func (c *chooser) addNeeds(p id, b brief, s *search, add func(urgency, goal)) {
	for _, g := range c.escapes[p] {
		add(forced, g)
	}
	for _, r := range c.u.Needs(p) {
		// An unfinished package gets what it lacks if that can be had.
		if insists := c.insists(p, r); !s.matches(r) && (insists || c.c.Active(p)) {
			add(choice, goal{owner: p, rel: r, candidates: c.rank(r), optional: !insists})
		}
	}
	if !b.recommends || !c.u.IsNew(p) {
		return
	}
	for _, r := range c.u.Relations(p, control.Recommends) {
		// What an old version recommended in vain, the user has done without.
		if old := c.c.Predecessor(p); old == none || !slices.Contains(c.u.Relations(old, control.Recommends), r) {
			add(recommendation, goal{owner: p, rel: r, candidates: c.rank(r), optional: true})
		}
	}
}

// addKeeping adds the goals that keep an installed package, and upgrade it.
func (c *chooser) addKeeping(old id, b brief, add func(urgency, goal)) {
	versions, origin := c.versionsOf(old), &root{keep: old}
	keep := goal{owner: none, rel: noRel, root: origin, candidates: c.viable(versions)}
	_, barred := c.barred[old]
	switch {
	case b.after != nil && !slices.ContainsFunc(versions, b.after.has):
		return
	case b.after != nil:
	case barred:
		keep.optional = true
	case c.u.Guard(old) == "":
		keep.optional, origin.heirs = b.dropAny, c.heirsOf(old)
	}
	if at := slices.Index(keep.candidates, old); c.request.Upgrade && at > 0 {
		add(upgrade, goal{owner: none, rel: noRel, root: &root{keep: old}, candidates: keep.candidates[:at], optional: true})
	} else if at > 0 {
		keep.candidates = slices.Concat([]id{old}, keep.candidates[:at], keep.candidates[at+1:])
	}
	add(keeping, keep)
}

// versionsOf returns an installed package and the new ones that could take its
// place, highest first.
func (c *chooser) versionsOf(old id) []id {
	versions := []id{old}
	for p := range c.u.Namesakes(old) {
		if c.u.SameArch(p, old) {
			versions = append(versions, p)
		}
	}
	slices.SortStableFunc(versions, c.byVersion)
	return versions
}

// heirsOf returns the new packages that conflict with and replace an installed one.
func (c *chooser) heirsOf(old id) (heirs []id) {
	for _, r := range c.u.MatchedBy(old) {
		if c.u.Kind(r) != control.Conflicts {
			continue
		}
		for _, p := range c.u.Owners(r) {
			if c.u.IsNew(p) && !c.u.Exempt(p, r, old) && c.u.Replaces(p, old) {
				heirs = append(heirs, p)
			}
		}
	}
	for _, r := range c.u.Relations(old, control.Conflicts) {
		for _, p := range c.u.Candidates(r) {
			if c.u.IsNew(p) && !c.u.Exempt(old, r, p) && c.u.Replaces(p, old) {
				heirs = append(heirs, p)
			}
		}
	}
	return heirs
}
