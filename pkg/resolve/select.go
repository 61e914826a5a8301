package resolve

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/endstate"
	"pkg-order/internal/logging"
	"pkg-order/internal/universe"
	"pkg-order/pkg/control"
)

// A Request says what to choose from a repository.
type Request struct {
	// Install names packages, as name[:arch][=version]. A virtual name will do.
	Install []string
	// Upgrade takes the highest version that fits of every installed package.
	Upgrade bool
	// WithRecommends follows Recommends too, where they can be met.
	WithRecommends bool
}

// A Selection is the answer to a request.
type Selection struct {
	// Packages are the new packages, to be checked and ordered as usual.
	Packages *control.List
	// Why says for each of them why it is there.
	Why map[*control.Package]string
	// KeptBack says for each upgrade that is not taken why not.
	KeptBack map[*control.Package]string
	// Failures is empty unless the request cannot be met. Then Packages is.
	Failures []Failure
}

// Select chooses what a request needs. It prefers what is installed, then the
// first alternative, then the higher Priority, and it takes nothing that the
// rest can do without. The only error is a failure of [Options.Versions].
//
// Installed packages stay, in some version, unless they are in Options.Remove,
// a chosen package conflicts with and replaces them, or nothing else works and
// Options.AllowRemovals is set.
func Select(repository, installed *control.List, request Request, options Options) (*Selection, error) {
	var soft []control.Kind
	if request.WithRecommends {
		soft = append(soft, control.Recommends)
	}
	c := newChooser(options.state(repository, installed, soft...), request, options)
	result := &Selection{Packages: &control.List{}, Why: make(map[*control.Package]string), KeptBack: make(map[*control.Package]string)}
	if result.Failures = c.findRequests(); len(result.Failures) == 0 {
		if solution, failure := c.choose(); failure != nil {
			result.Failures = []Failure{*failure}
		} else {
			c.fill(result, solution)
		}
	}
	return result, options.versionsErr()
}

// A chooser answers one request.
type chooser struct {
	*repository
	request  Request
	requests []goal
	ranked   map[rel][]id
}

// A brief says what one search of a chooser may do.
type brief struct {
	dropAny    bool    // installed packages may go when they are in the way
	recommends bool    // Recommends are followed
	after      *search // an earlier solution: the installed packages that it keeps must stay
	within     bool    // nothing outside that solution may be selected
}

func newChooser(state *endstate.State, request Request, options Options) *chooser {
	barred := make(map[id]string)
	for p := state.FirstNew(); p < state.Len(); p++ {
		if reason := state.Barred(p); reason != "" {
			barred[p] = reason
		}
	}
	for _, old := range state.Having(endstate.Abandoned) {
		barred[old] = "it is " + state.Package(old).Status.State.String()
	}
	for _, name := range options.Remove {
		for _, old := range state.FindInstalled(universe.ParsePattern(name)) {
			barred[old] = "it is to be removed"
		}
	}
	given := func(p id) bool { return !state.IsNew(p) }
	return &chooser{repository: newRepository(state, options, barred, given), request: request, ranked: make(map[rel][]id)}
}

// choose searches several times, each time with more freedom or more thrift.
func (c *chooser) choose() (*search, *Failure) {
	b := brief{dropAny: c.options.AllowRemovals && c.request.Upgrade}
	solution, failure := c.search(b)
	if failure != nil && c.options.AllowRemovals && !b.dropAny {
		solution, failure = c.search(brief{dropAny: true})
	}
	if failure != nil {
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

func (c *chooser) search(b brief) (*search, *Failure) {
	s := newSearch(newSelection(c.State))
	add := func(u urgency, g goal) {
		if b.within {
			g.candidates = slices.DeleteFunc(slices.Clone(g.candidates), func(p id) bool { return !b.after.has(p) })
		}
		s.add(u, g)
	}
	s.needs = func(p id) { c.addNeeds(p, b, s, add) }
	for _, g := range c.requests {
		add(choice, g)
	}
	for old := range c.FirstNew() {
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
		return nil, &Failure{Package: c.Package(subject), Err: err,
			Message: err.Error() + "; name the alternatives that you want in --install, or others in --exclude"}
	case n != nil:
		failure := c.explainNogood(n, subject)
		return nil, &failure
	}
	return s, nil
}

func (c *chooser) addNeeds(p id, b brief, s *search, add func(urgency, goal)) {
	for _, r := range c.Needs(p) {
		// An unfinished package gets what it lacks if that can be had.
		if insists := c.insists(p, r); !s.matches(r) && (insists || c.Active(p)) {
			add(choice, goal{owner: p, rel: r, candidates: c.rank(r), optional: !insists})
		}
	}
	if !b.recommends || !c.IsNew(p) {
		return
	}
	for _, r := range c.Relations(p, control.Recommends) {
		// What an old version recommended in vain, the user has done without.
		if old := c.Predecessor(p); old == none || !slices.Contains(c.Relations(old, control.Recommends), r) {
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
	case c.Guard(old) == "":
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
	for p := range c.Namesakes(old) {
		if c.SameArch(p, old) {
			versions = append(versions, p)
		}
	}
	slices.SortStableFunc(versions, c.byVersion)
	return versions
}

// heirsOf returns the new packages that conflict with and replace an installed one.
func (c *chooser) heirsOf(old id) (heirs []id) {
	for _, r := range c.MatchedBy(old) {
		if c.Kind(r) != control.Conflicts {
			continue
		}
		for _, p := range c.Owners(r) {
			if c.IsNew(p) && !c.Exempt(p, r, old) && c.Replaces(p, old) {
				heirs = append(heirs, p)
			}
		}
	}
	for _, r := range c.Relations(old, control.Conflicts) {
		for _, p := range c.Candidates(r) {
			if c.IsNew(p) && !c.Exempt(old, r, p) && c.Replaces(p, old) {
				heirs = append(heirs, p)
			}
		}
	}
	return heirs
}

// fill puts a solution into the result.
func (c *chooser) fill(result *Selection, s *search) {
	for i, p := range s.packages {
		why := c.why(p, s.steps[i].goal)
		if slices.ContainsFunc(c.requests, func(g goal) bool { return slices.Contains(g.candidates, p) }) {
			why = "it was asked for"
		}
		// The offer of an installed version is passed on, to be reinstalled,
		// finished, or reported as skipped.
		if !c.IsNew(p) && (why == "it was asked for" || c.Active(p)) {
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
			result.KeptBack[c.Package(highest)] = c.whyKeptBack(highest)
		}
	}
}

func (c *chooser) why(p id, g goal) string {
	switch old := c.Predecessor(p); {
	case c.request.Upgrade && old != none:
		return fmt.Sprintf("it upgrades the installed %s", c.Package(old).Version)
	case g.root == nil:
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
