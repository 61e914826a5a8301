package tsort

import (
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// removable returns the largest part of wanted that "dpkg --remove" would take now.
func (a *attempt) removable(wanted []id) []id {
	going := make(map[id]phase)
	for _, p := range wanted {
		if a.onDisk(p) && a.holder(p) == none {
			going[p] = a.phases[p]
			a.set(p, absent)
		}
	}
	for before := -1; before != len(going); {
		before = len(going)
		for work := slices.Clone(wanted); len(work) > 0; work = work[1:] {
			p := work[0]
			if was, ok := going[p]; ok && !a.forced[p] && a.obstacleToRemoving(p) != nil {
				delete(going, p)
				a.set(p, was)
				for _, r := range a.u.Needs(p) {
					work = append(work, a.u.Candidates(r)...)
				}
			}
		}
	}
	a.undo()
	return slices.DeleteFunc(slices.Clone(wanted), func(p id) bool {
		_, ok := going[p]
		return !ok
	})
}

// obstacleToRemoving looks at a package that has been taken off the disk on trial.
func (a *attempt) obstacleToRemoving(p id) *obstacle {
	for _, r := range a.u.NamedBy(p) {
		if a.counts[r].configured > 0 {
			continue
		}
		for _, d := range a.u.Owners(r) {
			if a.phases[d] >= unpacked {
				a.obstacles[p] = hard(strands, r, d)
				return a.obstacles[p]
			}
		}
	}
	return nil
}

// remove removes packages, and reports whether there were any.
func (a *attempt) remove(packages []id) bool {
	if len(packages) == 0 {
		return false
	}
	for _, p := range packages {
		a.set(p, absent)
		if a.c.Fate(p) == change.Superseded {
			a.takenAway[p] = a.sacrificed[p]
		}
	}
	a.commit()
	c := a.extend(Remove)
	c.packages = append(c.packages, packages...)
	return true
}

// removeAwaited removes what can go, in the middle of an installment, if that
// lets a package be unpacked or configured. It reports whether it did.
func (a *attempt) removeAwaited() bool {
	wanted := a.goers()
	if !slices.ContainsFunc(wanted, a.isAwaited) {
		return false
	}
	going := a.removable(wanted)
	return slices.ContainsFunc(going, a.isAwaited) && a.remove(going)
}

// goers returns the packages that may be removed, for good or for a while.
func (a *attempt) goers() []id {
	return append(slices.Clone(a.toRemove), slices.Sorted(maps.Keys(a.sacrificed))...)
}

func (a *attempt) isAwaited(p id) bool {
	if !a.onDisk(p) {
		return false
	}
	return slices.ContainsFunc(a.queue.onPackage[p], func(parked id) bool { return !a.onDisk(parked) }) ||
		slices.ContainsFunc(a.clashes[p], func(c clash) bool {
			return a.owesConfiguring(c.Other(p)) && (c.Rel == noRel || a.u.IsBreaks(c) && c.Owner == p)
		}) ||
		a.isSacrificed(p) && a.c.Fate(a.sacrificed[p]) == change.Removed
}

// isReplacedByName reports whether dpkg will drop a package by itself, which is
// what the maintainer scripts of both sides expect.
func (a *attempt) isReplacedByName(p id) bool {
	return slices.ContainsFunc(a.clashes[p], func(c clash) bool {
		heir := c.Other(p)
		return c.Rel != noRel && a.u.Kind(c.Rel) == control.Conflicts && a.u.IsNew(heir) && a.u.ReplacesByName(heir, p)
	})
}
