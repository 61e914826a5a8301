package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/graph"
)

// An attempt plays dpkg from the first call to the last, by one strategy.
type attempt struct {
	*problem
	strategy
	disk
	queue queue

	round            int32
	interludesPlayed int32 // up to this round
	notYetDue        []id  // by the round in which they are due
	toRemove         []id  // the doomed packages that were on disk when this round began
	toUnpack         int
	unconfigured     []id // may hold some that have moved on
	obstacles        map[id]*obstacle
	forced           map[id]bool // in a best effort, packages for which no rule counts

	calls                    []call
	unpackedIn, configuredIn []int32   // by ID: the round
	takenAway                map[id]id // old versions that went before their new one came, and for whom
	deselect                 []id
	deconfigured             int
	exposed                  int
	lessons                  map[lesson]bool
	deadlock                 *DeadlockError
	deadlocked               []id // the packages that had yet to move then
}

// A call is a step that still has numbers in place of packages.
type call struct {
	action   Action
	packages []id
	// disturbed holds what dpkg deconfigures in the course of an unpack.
	disturbed []id
	dropped   map[string]bool // the names of what it drops
	reason    string          // if the relations do not show it
}

func (pr *problem) try(s strategy) *attempt {
	a := &attempt{
		problem: pr, strategy: s.clone(), disk: newDisk(pr.u), queue: newQueue(pr), round: 1,
		obstacles: make(map[id]*obstacle), forced: make(map[id]bool), takenAway: make(map[id]id),
		lessons:    make(map[lesson]bool),
		unpackedIn: make([]int32, pr.u.Len()), configuredIn: make([]int32, pr.u.Len()),
	}
	last := int32(0)
	for _, p := range pr.order {
		if last = max(last, a.due(p)); !pr.u.IsNew(p) {
			a.unconfigured = append(a.unconfigured, p)
		}
	}
	a.notYetDue = flatten(graph.Group(last+1, func(add func(int32, id)) {
		for _, p := range pr.order {
			if pr.u.IsNew(p) {
				add(a.due(p), p)
			}
		}
	}))
	a.toUnpack, a.toRemove = len(a.notYetDue), slices.Clone(pr.doomed)
	a.play()
	a.deselectFirst()
	return a
}

func (a *attempt) play() {
	a.remove(a.removable(slices.DeleteFunc(slices.Clone(a.toRemove), a.isReplacedByName)))
	if a.sacrificeFirst {
		a.remove(a.removable(a.goers()))
	}
	for !a.done() {
		a.toRemove = slices.DeleteFunc(a.toRemove, func(p id) bool { return !a.onDisk(p) })
		a.playInterludes()
		a.admit()
		for a.unpackAll(); a.removeAwaited(); {
			a.unpackAll()
		}
		configured := a.configure()
		removed := a.remove(a.removable(a.toRemove))
		switch {
		case configured:
			a.round++
		case removed || a.done():
		case len(a.notYetDue) > 0:
			a.round = a.due(a.notYetDue[0])
		case !a.concede():
			return
		}
	}
}

func (a *attempt) done() bool {
	return a.toUnpack == 0 && !slices.ContainsFunc(a.unconfigured, a.owesConfiguring) && !slices.ContainsFunc(a.toRemove, a.onDisk)
}

// owesConfiguring reports whether the plan cannot end with p as it is.
func (a *attempt) owesConfiguring(p id) bool { return a.phases[p] == unpacked && a.c.In(p) }

// goes reports whether an installed package may be removed or dropped.
func (a *attempt) goes(p id) bool { return a.c.Fate(p) == change.Removed || a.isSacrificed(p) }

// admit gives a turn to the packages that are due in this round.
func (a *attempt) admit() {
	for ; len(a.notYetDue) > 0 && a.due(a.notYetDue[0]) <= a.round; a.notYetDue = a.notYetDue[1:] {
		p := a.notYetDue[0]
		a.queue.push(p, quietly)
		if old := a.c.Partner(p); old != none && a.gentle {
			a.queue.wake(old)
		}
	}
}

// commit makes the changes in the journal final.
func (a *attempt) commit() {
	for _, c := range a.journal {
		a.queue.wake(c.p)
		if a.phases[c.p] == unpacked && c.from != unpacked {
			a.unconfigured = append(a.unconfigured, c.p)
		}
	}
	a.journal = a.journal[:0]
}

func (a *attempt) lastCall(action Action) *call {
	if n := len(a.calls); n > 0 && a.calls[n-1].action == action {
		return &a.calls[n-1]
	}
	return nil
}

// extend returns the last call if it has this action, or else a new one.
func (a *attempt) extend(action Action) *call {
	if a.lastCall(action) == nil {
		a.calls = append(a.calls, call{action: action})
	}
	return a.lastCall(action)
}

// deselectFirst puts one call in front, after any that removes at once. It lets
// dpkg drop packages on the way. It also leaves a record of the removals still
// to come, from which an interrupted plan can be finished.
func (a *attempt) deselectFirst() {
	at := 0
	if len(a.calls) > 0 && a.calls[0].action == Remove {
		at = 1
	}
	for _, c := range a.calls[at:] {
		if c.action == Remove {
			a.deselect = append(a.deselect, c.packages...)
		}
	}
	if len(a.deselect) > 0 {
		a.calls = slices.Insert(a.calls, at, call{action: Deselect, packages: distinct(a.deselect)})
	}
}
