package dpkgsearch

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/tsort"
)

// A world is dpkg's database, by ID.
type world []entry

type entry struct {
	state         control.State // NotInstalled, Unpacked or Installed
	configVersion control.Version
}

func (w world) has(p id) bool { return w[p].state != control.NotInstalled }

func compareWorlds(a, b world) int {
	return slices.CompareFunc(a, b, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.state, b.state), cmp.Compare(a.configVersion, b.configVersion))
	})
}

// A system is the change to be made. All its installed packages are configured.
type system struct {
	u        *universe.Universe
	c        *change.Change
	vital    []bool
	incoming []id
}

func newSystem(g *depgraph.Graph) system {
	return system{u: g.Universe(), c: g.Change(), vital: g.Vital(), incoming: g.Change().Having(change.Incoming)}
}

func (s system) emptyWorld() world {
	return slices.Repeat(world{{state: control.NotInstalled}}, int(s.u.Len()))
}

func (s system) firstWorld() world {
	w := s.emptyWorld()
	for old := range s.u.FirstNew() {
		w[old].state = control.Installed
	}
	return w
}

func (s system) isGoal(worlds []world) bool {
	goal := s.emptyWorld()
	for _, p := range s.where(s.c.In) {
		goal[p].state = control.Installed
	}
	return len(worlds) == 1 && slices.Equal(worlds[0], goal)
}

func (s system) where(holds func(id) bool) (packages []id) {
	for p := range s.u.Len() {
		if holds(p) {
			packages = append(packages, p)
		}
	}
	return packages
}

// records returns a world's database, with all deselected that may go.
func (s system) records(w world) (records []dpkgtest.Record) {
	for _, p := range s.where(w.has) {
		records = append(records, dpkgtest.Record{
			Package:       s.u.Package(p),
			State:         w[p].state,
			ConfigVersion: w[p].configVersion,
			Deselected:    s.mayGo(p),
		})
	}
	return records
}

// worldOf undoes records.
func (s system) worldOf(database *control.List) world {
	w := s.emptyWorld()
	for record := range database.All() {
		for p := range s.u.Bearers(record.Name) {
			switch pkg := s.u.Package(p); {
			case pkg.Version != record.Version || pkg.Architecture != record.Architecture || !s.c.InPlay(p):
			case record.Status.State.Configured():
				w[p] = entry{state: control.Installed}
			case record.Status.State.Present():
				w[p] = entry{state: control.Unpacked, configVersion: record.ConfigVersion()}
			}
		}
	}
	return w
}

// mayGo reports whether a package may be removed, for good or for a while.
func (s system) mayGo(p id) bool {
	if s.c.Fate(p) == change.Removed {
		return true
	}
	return s.c.Fate(p) != change.Kept && !s.vital[p] && s.u.Guard(p) == universe.Unguarded
}

func (s system) unconfigured(worlds []world) []id {
	return s.where(func(p id) bool {
		return !slices.ContainsFunc(worlds, func(w world) bool { return w[p].state != control.Unpacked })
	})
}

func (s system) removable(worlds []world) []id {
	return s.where(func(p id) bool {
		return s.mayGo(p) && slices.ContainsFunc(worlds, func(w world) bool { return w.has(p) })
	})
}

// linkedSets returns each of some packages alone, and the sets in which each member needs
// another. Any other set is the same as several calls.
func (s system) linkedSets(packages []id) (sets [][]id) {
	for mask := 1; mask < 1<<len(packages); mask++ {
		set := fixture.Subset(packages, mask)
		needsNoOther := func(p id) bool {
			return !slices.ContainsFunc(set, func(other id) bool { return other != p && s.needs(p, other) })
		}
		if len(set) == 1 || !slices.ContainsFunc(set, needsNoOther) {
			sets = append(sets, set)
		}
	}
	return sets
}

func (s system) needs(user, p id) bool {
	return slices.ContainsFunc(s.u.Needs(user), func(r universe.Rel) bool { return s.u.Matches(p, r) })
}

// keepsOurRules reports whether a call that dpkg took keeps the rules that pkg-order adds.
func (s system) keepsOurRules(before world, c call, after world) bool {
	for _, p := range s.where(before.has) {
		isUpgraded := !s.u.IsNew(p) && s.c.Partner(p) != universe.None && after.has(s.c.Partner(p))
		if after.has(p) || isUpgraded {
			continue
		}
		if !s.mayGo(p) || s.strandsVital(after, p) {
			return false
		}
	}
	switch c.action {
	case tsort.Remove:
		return !slices.ContainsFunc(c.packages, func(p id) bool { return before.has(p) && s.isMissed(after, p) })
	case tsort.Configure:
		return true
	}
	return s.hasItsNeeds(before, c.packages[0], after)
}

// isMissed reports whether a removed package leaves a need unmet. dpkg allows that if it
// has cut the need to open a loop, and where it cuts depends on who has a postinst.
func (s system) isMissed(w world, gone id) bool {
	isConfigured := func(p id) bool { return w[p].state == control.Installed }
	return slices.ContainsFunc(s.u.MatchedBy(gone), func(r universe.Rel) bool {
		isUnmet := s.u.IsNeed(r) && !slices.ContainsFunc(s.u.Candidates(r), isConfigured)
		return isUnmet && slices.ContainsFunc(s.u.Owners(r), w.has)
	})
}

// hasItsNeeds: a vital package must be able to run as soon as it is unpacked, and any must
// have what it pre-depends on. dpkg is content with a provider of a useless architecture.
func (s system) hasItsNeeds(before world, p id, after world) bool {
	for _, r := range s.u.Needs(p) {
		switch candidates := s.u.Candidates(r); {
		case slices.ContainsFunc(candidates, after.has):
		case s.vital[p]:
			return false
		case s.u.Kind(r) == control.PreDepends && !slices.ContainsFunc(candidates, before.has):
			return false
		}
	}
	return true
}

// strandsVital reports whether a vital package cannot run for want of one that has gone.
func (s system) strandsVital(w world, gone id) bool {
	isVitalHere := func(p id) bool { return s.vital[p] && w.has(p) }
	return slices.ContainsFunc(s.u.MatchedBy(gone), func(r universe.Rel) bool {
		isUnmet := s.u.IsNeed(r) && !slices.ContainsFunc(s.u.Candidates(r), w.has)
		return isUnmet && slices.ContainsFunc(s.u.Owners(r), isVitalHere)
	})
}
