package tsort

import (
	"context"
	"errors"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/prose"
)

var errNoOrder = errors.New("no order exists")

// A search tries every sequence of calls on the members of a knot, from the
// status file on. It assumes the best of all other packages, so what it cannot
// find does not exist, while what it finds may yet fail in a dry run.
type search struct {
	rules   *rules
	state   *state
	members []id
	loop    map[id]int32 // vital packages that may go back to back share one
	// anyBreaks lets outsiders deconfigure at will the members that they break.
	anyBreaks bool
	bias      bias

	from     *position          // the one that is being looked at
	frontier ranking[*position] // those that have yet to be
	lowest   map[snapshot]price // for each known state, the price of the way there
	budget   int                // how many more calls it may try
}

// A bias says how a search regards the price. Each finds a way if there is one, but
// not equally fast.
type bias int

const (
	cheapestFirst bias = iota
	removalsFirst      // which soon ends a large knot
)

// An outcome is what a search has found.
type outcome struct {
	calls []call
	price price
	err   error // errNoOrder, ErrGaveUp or the context's
}

// beats reports whether an outcome is better than another. A doubt makes it no worse.
func (o outcome) beats(other outcome) bool {
	if errors.Is(other.err, errNoOrder) {
		return !errors.Is(o.err, errNoOrder)
	}
	return o.err == nil && o.price.harm().compare(other.price.harm()) < 0
}

// run takes a state in which every package is assumed, and leaves it so.
func (s *search) run(ctx context.Context) outcome {
	defer func() {
		for _, p := range s.members {
			s.state.put(p, record{phase: assumed})
		}
	}()
	for _, p := range s.members {
		s.state.put(p, firstRecord(s.rules.u, p))
	}
	s.lowest = make(map[snapshot]price)
	s.reach(call{}, price{})
	for len(s.frontier) > 0 {
		s.from = s.frontier.takeFirst()
		switch {
		case s.from.isGoal():
			return outcome{calls: s.from.calls(), price: s.from.price}
		case ctx.Err() != nil:
			return outcome{err: ctx.Err()}
		case s.from.price != s.lowest[s.from.records]:
			continue // a cheaper way there has turned up
		}
		s.expand()
		if s.budget <= 0 {
			return outcome{err: ErrGaveUp}
		}
	}
	return outcome{err: errNoOrder}
}

// expand makes each smallest call that the rules allow. Larger ones are the same
// as several of these.
func (s *search) expand() {
	s.state.restore(s.members, s.from.records)
	for _, p := range slices.Backward(s.members) {
		s.unpack(move{available: s.rules.traits(s.state)}, p)
		s.unpackAgain(p)
		s.configure(nil, p)
		s.remove(nil, p)
		if s.anyBreaks {
			s.deconfigureFromOutside(p)
		}
	}
}

func (s *search) mayUnpack(p id) bool { return s.rules.u.IsNew(p) && s.state.phase(p) == absent }

// unpack adds p to a move. While a vital package cannot run, it goes on with each
// other member of its loop.
func (s *search) unpack(m move, p id) {
	if !s.mayUnpack(p) || s.budget <= 0 {
		return
	}
	defer s.state.undo(len(s.state.journal))
	m.tries = 0
	o := s.rules.unpack(s.state, &m, p)
	s.budget -= m.tries
	if o != nil {
		return
	}
	if s.rules.vital[p] && s.rules.toRunningAll(s.state, m.unpacked) != nil {
		for _, next := range s.members {
			if s.loop[next] == s.loop[p] {
				s.unpack(m, next)
			}
		}
		return
	}
	if s.rules.toEndingWithUnpack(s.state, &m) == nil {
		s.reachBy(Unpack, &m)
	}
	if m.unsure {
		s.install(m)
	}
}

// unpackAgain makes a call of its own for p, if that drops a package and risks nothing.
func (s *search) unpackAgain(p id) {
	if !s.rules.mayUnpackAgain(s.state, p) {
		return
	}
	defer s.state.undo(0)
	m := move{available: s.rules.traits(s.state)}
	o := s.rules.unpack(s.state, &m, p)
	s.budget -= m.tries
	if o != nil || len(m.dropped) == 0 || len(m.risks) > 0 {
		return
	}
	if s.rules.vital[p] && s.rules.toRunning(s.state, p) != nil {
		return
	}
	dropped := m.victims()
	again := call{action: Unpack, packages: m.unpacked, againFor: dropped}
	s.reach(again, price{repeats: 1, temporary: s.countTemporary(dropped)})
}

// install ends an unsure move as a "dpkg --install". If that fails, it goes on with
// each package that may help.
func (s *search) install(m move) {
	before := len(s.state.journal)
	_, o := s.rules.endWithInstall(s.state, &m)
	if o == nil {
		s.reachBy(Install, &m)
	}
	s.state.undo(before)
	switch {
	case o == nil:
	case o.Other == none:
		for _, satisfier := range only(s.rules.u.Candidates(o.Rel), s.rules.c.In) {
			s.unpack(m, satisfier)
		}
	case s.rules.c.Fate(o.Other) == change.Superseded:
		s.unpack(m, s.rules.c.Partner(o.Other))
	}
}

// configure adds p to a call, and then each package that may meet an unmet need.
func (s *search) configure(packages []id, p id) {
	if !s.rules.mayConfigure(s.state, p) || s.budget <= 0 {
		return
	}
	defer s.state.undo(len(s.state.journal))
	s.budget--
	s.state.configure(p)
	packages = append(packages, p)
	switch o := s.rules.toConfiguringAll(s.state, packages); {
	case o == nil:
		s.reach(call{action: Configure, packages: packages}, price{})
	case o.Other == none:
		for _, satisfier := range s.rules.u.Candidates(o.Rel) {
			s.configure(packages, satisfier)
		}
	}
}

// remove adds p to a call, and then the packages that cannot do without it.
func (s *search) remove(packages []id, p id) {
	if !s.state.onDisk(p) || !s.rules.mayRemove(p) {
		return
	}
	defer s.state.undo(len(s.state.journal))
	s.budget--
	s.state.remove(p)
	packages = append([]id{p}, packages...)
	for _, victim := range packages {
		for _, need := range s.rules.u.NamedBy(victim) {
			if o := s.rules.toRemoving(s.state, victim, need); o != nil {
				s.remove(packages, o.Other)
				return
			}
		}
	}
	s.reach(call{action: Remove, packages: packages}, price{temporary: s.countTemporary(packages)})
}

// deconfigureFromOutside lets a package outside the knot deconfigure p, if one could.
func (s *search) deconfigureFromOutside(p id) {
	if s.rules.u.IsNew(p) || !s.state.mayBeConfigured(p) {
		return
	}
	isFromOutside := func(c clash) bool { return s.state.phase(c.Other(p)) == assumed && s.rules.barsConfiguring(c, p) }
	if slices.ContainsFunc(s.rules.clashes[p], isFromOutside) {
		s.state.deconfigure(p)
		s.reach(call{}, price{})
		s.state.undo(0)
	}
}

func (s *search) countTemporary(gone []id) int {
	return len(only(gone, func(p id) bool { return s.rules.c.Fate(p) == change.Superseded }))
}

// reachBy notes the state that a move has led to.
func (s *search) reachBy(action Action, m *move) {
	hazards := distinct(prose.Map(m.risks, func(r risk) hazard { return r.hazard }))
	more := price{temporary: s.countTemporary(m.victims())}
	for _, h := range hazards {
		more.count(h)
	}
	s.reach(call{action: action, packages: m.unpacked, hazards: hazards}, more)
}

// reach notes the state that a call has led to, unless it is known.
func (s *search) reach(c call, more price) {
	total := more
	if s.from != nil {
		total = s.from.price.plus(more)
	}
	records := s.state.snapshot(s.members)
	if lowest, known := s.lowest[records]; known && (s.bias != cheapestFirst || lowest.compare(total) <= 0) {
		return
	}
	c.packages = slices.Clone(c.packages)
	next := &position{records: records, previous: s.from, call: c, price: total, bias: s.bias, number: len(s.lowest)}
	next.toUnpack, next.toFinish = s.workLeft()
	s.lowest[records] = total
	s.frontier.add(next)
}

// workLeft counts the members that have yet to be unpacked, and weighs the rest.
func (s *search) workLeft() (toUnpack, toFinish int) {
	for _, p := range s.members {
		switch {
		case s.mayUnpack(p):
			toUnpack++
		case s.rules.c.In(p) && !s.state.isConfigured(p):
			toFinish += 2 // so that configuring comes before removing
		case s.rules.leaves(p) && s.state.onDisk(p):
			toFinish++
		}
	}
	return toUnpack, toFinish
}
