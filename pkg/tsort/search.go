package tsort

import (
	"container/heap"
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

	from     *position
	frontier frontier
	fewest   map[string]int // the temporary removals on the way to each known state
	budget   int            // how many more moves it may try
}

// A position is a state of the members, and how the search got there.
type position struct {
	records   string // two bytes for each member
	previous  *position
	call      call
	temporary int
	done      bool
	// priority is the lower, the sooner the position is looked at.
	priority [5]int
}

// frontier is a heap of the positions that have yet to be looked at.
type frontier []*position

func (f frontier) Len() int           { return len(f) }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f frontier) Less(i, j int) bool { return slices.Compare(f[i].priority[:], f[j].priority[:]) < 0 }
func (f *frontier) Push(p any)        { *f = append(*f, p.(*position)) }
func (f *frontier) Pop() any          { *f = (*f)[:len(*f)-1]; return nil }

// A bias says how a search regards temporary removals. Each finds a way if there
// is one, but not equally fast.
type bias int

const (
	fewestRemovals bias = 1
	removalsFirst  bias = -1
)

// An outcome is what a search has found.
type outcome struct {
	calls     []call
	temporary int   // how many old versions they remove for a while
	err       error // errNoOrder, ErrGaveUp or the context's
}

func (o outcome) beats(other outcome) bool {
	if errors.Is(other.err, errNoOrder) {
		return !errors.Is(o.err, errNoOrder)
	}
	return o.err == nil && o.temporary < other.temporary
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
	s.fewest = make(map[string]int)
	for s.reach(call{}, 0); s.frontier.Len() > 0; {
		s.from = s.frontier[0]
		heap.Pop(&s.frontier)
		switch {
		case s.from.done:
			return outcome{calls: s.from.calls(), temporary: s.from.temporary}
		case ctx.Err() != nil:
			return outcome{err: ctx.Err()}
		case s.from.temporary > s.fewest[s.from.records]:
			continue
		}
		if s.expand(); s.budget <= 0 {
			return outcome{err: ErrGaveUp}
		}
	}
	return outcome{err: errNoOrder}
}

// calls returns the way to a position. What dpkg configures in two calls, it also
// configures in one.
func (p *position) calls() (calls []call) {
	for ; p.previous != nil; p = p.previous {
		if n := len(calls); n > 0 && p.call.action == Configure && calls[n-1].action == Configure {
			calls[n-1].packages = slices.Concat(p.call.packages, calls[n-1].packages)
		} else {
			calls = append(calls, p.call)
		}
	}
	slices.Reverse(calls)
	return calls
}

// expand makes each smallest call that the rules allow. Larger ones are the same
// as several of these.
func (s *search) expand() {
	for i, p := range s.members {
		s.state.put(p, record{phase: phase(s.from.records[2*i]), config: configVersion(s.from.records[2*i+1])})
	}
	for _, p := range slices.Backward(s.members) {
		if s.mayUnpack(p) {
			s.unpack(move{available: s.rules.traits(s.state)}, p)
		}
		s.configure(nil, p)
		s.remove(nil, p)
		isBreaker := func(c clash) bool { return s.state.phase(c.Other(p)) == assumed && s.rules.barsConfiguring(c, p) }
		if s.anyBreaks && !s.rules.u.IsNew(p) && s.state.isConfigured(p) && slices.ContainsFunc(s.rules.clashes[p], isBreaker) {
			s.state.deconfigure(p)
			s.reach(call{}, 0)
			s.state.undo(0)
		}
	}
}

func (s *search) mayUnpack(p id) bool { return s.rules.u.IsNew(p) && s.state.phase(p) == absent }

// unpack adds p to a move. While a vital package cannot run, it goes on with each
// other member of its loop.
func (s *search) unpack(m move, p id) {
	defer s.state.undo(len(s.state.journal))
	if s.budget--; s.budget <= 0 || s.rules.unpack(s.state, &m, p) != nil {
		return
	}
	if !s.rules.vital[p] || !slices.ContainsFunc(m.unpacked, func(p id) bool { return s.rules.toRunning(s.state, p) != nil }) {
		s.reach(call{action: Unpack, packages: m.unpacked}, s.countTemporary(prose.Map(m.dropped, func(o *hindrance) id { return o.Other })))
		return
	}
	for _, next := range s.members {
		if s.mayUnpack(next) && s.loop[next] == s.loop[p] {
			s.unpack(m, next)
		}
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
	for _, q := range packages {
		if o := s.rules.toConfiguring(s.state, q); o != nil && o.Other != none {
			return
		} else if o != nil {
			for _, satisfier := range s.rules.u.Candidates(o.Rel) {
				s.configure(packages, satisfier)
			}
			return
		}
	}
	s.reach(call{action: Configure, packages: packages}, 0)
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
	s.reach(call{action: Remove, packages: packages}, s.countTemporary(packages))
}

func (s *search) countTemporary(gone []id) (count int) {
	for _, p := range gone {
		if s.rules.c.Fate(p) == change.Superseded {
			count++
		}
	}
	return count
}

// reach notes the state that a call has led to, unless it is known. Positions
// with the least left to unpack come first, which makes for few installments.
func (s *search) reach(c call, temporary int) {
	next, records := position{previous: s.from, temporary: temporary}, make([]byte, 0, 2*len(s.members))
	toUnpack, toFinish := 0, 0
	for _, p := range s.members {
		record := s.state.records[p]
		switch records = append(records, byte(record.phase), byte(record.config)); {
		case s.mayUnpack(p):
			toUnpack++
		case s.rules.c.In(p) && record.phase != configured:
			toFinish += 2 // so that configuring comes before removing
		case s.rules.leaves(p) && record.phase != absent:
			toFinish++
		}
	}
	if s.from != nil {
		next.temporary += s.from.temporary
	}
	if fewest, known := s.fewest[string(records)]; known && (fewest <= next.temporary || s.bias != fewestRemovals) {
		return
	}
	next.records, next.call = string(records), call{action: c.action, packages: slices.Clone(c.packages)}
	next.done, next.priority = toUnpack+toFinish == 0, [5]int{int(s.bias) * next.temporary, toUnpack, toFinish, next.temporary, len(s.fewest)}
	s.fewest[next.records] = next.temporary
	heap.Push(&s.frontier, &next)
}
