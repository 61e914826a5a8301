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
	// before holds the entries that were changed since the last call of begin, as they were then.
	before map[id]Entry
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

func (d *database) set(p id, to Entry) {
	if _, known := d.before[p]; !known && d.before != nil {
		d.before[p] = d.entries[p]
	}
	d.entries[p] = to
	if d.inDoubt(p) {
		d.doubts[p] = true
	} else {
		delete(d.doubts, p)
	}
}

// begin starts to note changes, and end stops that.
func (d *database) begin() { d.before = make(map[id]Entry) }
func (d *database) end()   { d.before = nil }

// takeBack undoes the changes since begin, and returns them.
func (d *database) takeBack() (changes map[id]Entry) {
	changes = make(map[id]Entry)
	for p, before := range d.before {
		changes[p] = d.entries[p]
		d.set(p, before)
	}
	return changes
}

// setToAnyOf makes one of several changes that were taken back, nobody knows which.
func (d *database) setToAnyOf(alternatives []map[id]Entry) {
	for p, before := range d.before {
		var either Entry
		for i, changes := range alternatives {
			after, isChanged := changes[p]
			if !isChanged {
				after = before
			}
			if i == 0 {
				either = after
			}
			either = either.or(after)
		}
		d.set(p, either)
	}
}
