package resolve

import (
	"fmt"
	"slices"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// Installable judges each package of a repository on its own, and returns a
// Failure for each that no choice of other packages lets be installed.
//
// The packages of base, which may be nil, can be used but are not judged. As in
// dose-debcheck, a package must also get on with the Essential ones.
func Installable(repository, base *control.List, options Options) ([]Failure, error) {
	if options.Arch == "" {
		options.Arch = virtual.NativeArch(repository, base)
	}
	all, inBase := repository, make(map[*control.Package]bool)
	if base.Len() > 0 {
		all = &control.List{}
		all.Merge(repository)
		for p := range base.All() {
			if copied := *p; p.Status.State.Configured() {
				copied.Status = control.Status{} // so that it overrides nothing
				inBase[&copied] = true
				all.Add(&copied)
			}
		}
	}
	state := options.state(all, nil)
	given := func(p id) bool { return len(inBase) > 0 && inBase[state.Universe().Package(p)] }
	j := &judge{repository: newRepository(state, options, state.Skips, given), search: newSearch(newSelection(state))}
	j.search.needs = j.addNeeds
	j.judgeAll()
	logging.OrSilent(options.Logger).Debugf("judging needed %d fresh solutions", j.restarts)

	var failures []Failure
	for p := range state.Universe().Len() {
		failure, failed := j.failures[p]
		if _, lacking := j.lacks[p]; lacking {
			failure, failed = j.explainLack(p), true
		}
		if failed && !given(p) {
			failure.Package = state.Universe().Package(p)
			failures = append(failures, failure)
		}
	}
	return failures, state.Universe().VersionsErr()
}

// A judge finds out which packages can be installed. Every package in a
// solution can, so it grows one solution for as long as packages fit in.
type judge struct {
	*repository
	search     *search
	essentials []goal
	proven     []bool
	failures   map[id]Failure
	restarts   int
}

func (j *judge) addNeeds(p id) {
	for _, r := range j.u.Needs(p) {
		if !j.search.matches(r) && j.insists(p, r) {
			j.search.add(choice, goal{owner: p, rel: r, candidates: j.viable(j.u.Candidates(r))})
		}
	}
}

func (j *judge) judgeAll() {
	// Packages that did not fit mostly fit the next solution. After a few,
	// what is left clashes so much that each is better judged at once.
	const patientRounds = 4
	j.proven, j.failures = make([]bool, j.u.Len()), make(map[id]Failure)
	j.findEssentials()
	var open []id
	for p := range j.u.Len() {
		if !j.out[p] && !j.given(p) {
			open = append(open, p)
		}
	}
	for round := 0; len(open) > 0; round++ {
		fresh := true
		open = slices.DeleteFunc(open, func(p id) bool {
			switch {
			case j.proven[p] || !fresh && j.extend(p):
			case fresh || round >= patientRounds:
				fresh = !j.judgeAlone(p)
			default:
				return false
			}
			return true
		})
	}
}

// findEssentials makes a goal of each Essential name. If they cannot all be
// installed together, it makes none: that is their fault, not everyone's.
func (j *judge) findEssentials() {
	for p := range j.u.Len() {
		if !j.u.Package(p).Essential || !j.u.IsNative(p) || j.out[p] {
			continue
		}
		if last := len(j.essentials) - 1; last >= 0 && j.u.Package(j.essentials[last].root.keep).Name == j.u.Package(p).Name {
			continue
		}
		versions := slices.DeleteFunc(slices.Collect(j.u.Bearers(j.u.Package(p).Name)), func(v id) bool { return !j.u.IsNative(v) })
		j.essentials = append(j.essentials, goal{owner: none, rel: noRel, candidates: j.viable(versions), root: &root{keep: p}})
	}
	j.restart()
	if n, err := j.search.solve(0); n != nil || err != nil {
		j.essentials, j.search = nil, newSearch(newSelection(j.c))
		j.search.needs = j.addNeeds
	}
}

func (j *judge) restart() {
	j.restarts++
	j.search.restore(0, step{})
	for _, g := range j.essentials {
		j.search.add(keeping, g)
	}
}

// attempt adds p to the solution, without taking back the first floor packages.
func (j *judge) attempt(p id, floor int) (*nogood, error) {
	j.search.add(forced, goal{owner: none, rel: noRel, candidates: []id{p}, root: &root{judged: true}})
	n, err := j.search.solve(floor)
	if n == nil && err == nil {
		for _, member := range j.search.packages[floor:] {
			j.proven[member] = true
		}
	}
	return n, err
}

// extend reports whether p fits into the current solution.
func (j *judge) extend(p id) bool {
	floor, before := len(j.search.steps), j.search.checkpoint(goal{})
	if n, err := j.attempt(p, floor); n != nil || err != nil {
		j.search.restore(floor, before)
	}
	return j.proven[p]
}

// judgeAlone begins a new solution with p, and reports whether there is one.
func (j *judge) judgeAlone(p id) bool {
	j.restart()
	switch n, err := j.attempt(p, 0); {
	case err != nil:
		j.failures[p] = Failure{Err: err, Message: fmt.Sprintf("it is not known whether %s can be installed: %v", j.u.Label(p), err)}
	case n != nil:
		j.failures[p] = j.explainNogood(n, p)
	}
	return j.proven[p]
}
