package verify

import (
	"maps"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// An Entry is what is known of one package in dpkg's database. Two can be compared.
type Entry struct {
	// The package is in doubt if these differ. It then has either state, or one between.
	lowest, highest control.State
	configVersion   control.Version // the last that was configured, while it is not
}

func surely(state control.State, configVersion control.Version) Entry {
	return Entry{lowest: state, highest: state, configVersion: configVersion}
}

var gone = surely(control.NotInstalled, "")

// progress orders states by how far a package has got.
func progress(state control.State) int {
	switch {
	case state.Configured():
		return 3
	case !state.Present():
		return 0
	case state == control.HalfInstalled:
		return 1
	}
	return 2
}

// or returns the entry of a package that has either of two.
func (e Entry) or(other Entry) Entry {
	switch {
	case e == gone:
		e.configVersion = other.configVersion
	case other == gone || other.lowest.Configured():
	case e.lowest.Configured():
		e.configVersion = other.configVersion
	case e.configVersion != other.configVersion:
		e.configVersion = ""
	}
	if progress(other.lowest) < progress(e.lowest) {
		e.lowest = other.lowest
	}
	if progress(other.highest) > progress(e.highest) {
		e.highest = other.highest
	}
	return e
}

// cases returns the sure entries that one in doubt stands for.
func (e Entry) cases() []Entry {
	states := []control.State{e.lowest, e.highest}
	if progress(e.lowest) < progress(control.Unpacked) && e.highest.Configured() {
		states = append(states, control.Unpacked)
	}
	cases := make([]Entry, len(states))
	for i, state := range states {
		cases[i] = surely(state, e.configVersion)
		if !state.Present() || state.Configured() {
			cases[i].configVersion = ""
		}
	}
	return cases
}

// A database has an entry for each package of a universe.
type database struct {
	entries []Entry
	doubts  map[id]bool
	// journal holds, for each change since the last call of begin, what was there before.
	journal []edit
}

func newDatabase(u *universe.Universe) database {
	d := database{entries: slices.Repeat([]Entry{gone}, int(u.Len())), doubts: make(map[id]bool)}
	for p := range u.FirstNew() {
		pkg := u.Package(p)
		d.entries[p] = surely(pkg.Status.State, "")
		if !d.Configured(p) {
			d.entries[p].configVersion = pkg.ConfigVersion()
		}
	}
	return d
}

func (d *database) clone() database {
	return database{entries: slices.Clone(d.entries), doubts: maps.Clone(d.doubts)}
}

// Entry returns all that is known of a package.
func (d *database) Entry(p id) Entry { return d.entries[p] }

// Present reports whether a package may have files on the machine.
func (d *database) Present(p id) bool { return d.entries[p].highest.Present() }

// MayBeGone reports whether a package may have no files on the machine.
func (d *database) MayBeGone(p id) bool { return !d.entries[p].lowest.Present() }

// Configured reports whether a package surely meets dependencies.
func (d *database) Configured(p id) bool { return d.entries[p].lowest.Configured() }

func (d *database) mayBeConfigured(p id) bool { return d.entries[p].highest.Configured() }
func (d *database) inDoubt(p id) bool         { return d.entries[p].lowest != d.entries[p].highest }

// whole reports whether all files of a package are surely on the machine.
func (d *database) whole(p id) bool      { return isWhole(d.entries[p].lowest) }
func (d *database) mayBeWhole(p id) bool { return isWhole(d.entries[p].highest) }

func isWhole(state control.State) bool { return state.Present() && state != control.HalfInstalled }

// set changes an entry in a way that takeBack can undo, and put does so for good.
func (d *database) set(p id, to Entry) {
	d.journal = append(d.journal, edit{p, d.entries[p]})
	d.put(p, to)
}

func (d *database) put(p id, to Entry) {
	d.entries[p] = to
	if d.inDoubt(p) {
		d.doubts[p] = true
	} else {
		delete(d.doubts, p)
	}
}

type edit struct {
	p      id
	before Entry
}

// begin sets the point to which takeBack returns.
func (d *database) begin() { d.journal = d.journal[:0] }

// atBeginning returns the entry that a package had at that point.
func (d *database) atBeginning(p id) Entry {
	if at := slices.IndexFunc(d.journal, func(c edit) bool { return c.p == p }); at >= 0 {
		return d.journal[at].before
	}
	return d.entries[p]
}

// takeBack undoes the changes since begin, and returns what they had led to.
func (d *database) takeBack() map[id]Entry {
	end := make(map[id]Entry)
	for _, c := range d.journal {
		end[c.p] = d.entries[c.p]
	}
	for _, c := range slices.Backward(d.journal) {
		d.put(c.p, c.before)
	}
	d.begin()
	return end
}

// setToAnyOf goes to one of several ends that were taken back, nobody knows which.
func (d *database) setToAnyOf(ends []map[id]Entry) {
	changed := make(map[id]Entry)
	for _, end := range ends {
		maps.Copy(changed, end)
	}
	for p, either := range changed {
		for _, end := range ends {
			after, isChanged := end[p]
			if !isChanged {
				after = d.entries[p]
			}
			either = either.or(after)
		}
		d.set(p, either)
	}
}
