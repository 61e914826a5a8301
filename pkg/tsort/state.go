package tsort

import (
	"maps"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// A phase is how far a package has got.
type phase uint8

const (
	absent phase = iota
	halfInstalled
	unpacked // or deconfigured
	configured
	// assumed is the phase of all that lies outside the knot being searched. It
	// meets every dependency, and is in nobody's way.
	assumed
)

// configVersion says which version of a package dpkg configured last.
type configVersion uint8

const (
	noVersion       configVersion = iota
	recordedVersion               // the one in the status file's Config-Version
	oldVersion
	newVersion
)

// A record is what dpkg's database says about a package.
type record struct {
	phase phase
	// upTo is absent unless the package is in doubt. It is then in some phase from phase to upTo.
	upTo   phase
	config configVersion
}

func (r record) highest() phase { return max(r.phase, r.upTo) }

// between returns the record for all phases from lowest to highest.
func (r record) between(lowest, highest phase) record {
	r = record{phase: lowest, config: r.config}
	if highest > lowest {
		r.upTo = highest
	}
	return r
}

// phases returns those that a package in doubt may be in.
func (r record) phases() []phase {
	if r.phase < unpacked && r.upTo > unpacked {
		return []phase{r.phase, unpacked, r.upTo}
	}
	return []phase{r.phase, r.upTo}
}

// or returns the record of a package that has either of two.
func (r record) or(other record) record {
	switch {
	case r.highest() == absent:
		r.config = other.config
	case other.highest() != absent && r.config != other.config:
		r.config = noVersion
	}
	return r.between(min(r.phase, other.phase), max(r.highest(), other.highest()))
}

// A state is dpkg's database. Changes can be tried and taken back.
type state struct {
	u       *universe.Universe
	records []record
	counts  []candidateCount // by relation
	journal []journalEntry
}

// A candidateCount says how many candidates of a relation have reached a phase.
type candidateCount struct{ unpacked, configured int32 }

type journalEntry struct {
	p      id
	before record
}

func newState(u *universe.Universe) *state {
	return &state{u: u, records: make([]record, u.Len()), counts: make([]candidateCount, u.Rels())}
}

// firstRecord returns what the status file says about a package.
func firstRecord(u *universe.Universe, p id) record {
	switch status := u.Package(p).Status.State; {
	case u.IsNew(p):
		return record{}
	case status.Configured():
		return record{phase: configured, config: oldVersion}
	case status == control.HalfInstalled:
		return record{phase: halfInstalled, config: recordedVersion}
	}
	return record{phase: unpacked, config: recordedVersion}
}

// A package in doubt counts as the worst that it may be: it meets only what it would in
// its lowest phase, and is in the way as it would be in its highest.

func (s *state) phase(p id) phase          { return s.records[p].phase }
func (s *state) inDoubt(p id) bool         { return s.records[p].upTo != absent }
func (s *state) onDisk(p id) bool          { return s.records[p].highest() != absent && s.phase(p) != assumed }
func (s *state) isConfigured(p id) bool    { return s.phase(p) == configured }
func (s *state) mayBeConfigured(p id) bool { return s.records[p].highest() == configured }

// The methods that change a record check no rule.

func (s *state) remove(p id) { s.set(p, record{}) }

func (s *state) deconfigure(p id) {
	r := s.records[p]
	s.set(p, r.between(min(r.phase, unpacked), min(r.highest(), unpacked)))
}

// doubt says that a package may also be in a higher phase than its own.
func (s *state) doubt(p id, highest phase) { s.set(p, s.records[p].between(s.phase(p), highest)) }

// settle puts a package that is in doubt in one of its phases.
func (s *state) settle(p id, ph phase) {
	if ph == absent {
		s.remove(p)
	} else {
		s.set(p, s.records[p].between(ph, ph))
	}
}

func (s *state) configure(p id) {
	if s.u.IsNew(p) {
		s.set(p, record{phase: configured, config: newVersion})
	} else {
		s.set(p, record{phase: configured, config: oldVersion})
	}
}

// overwrite takes away the old version, if it is on disk, and returns the record
// that the new one will have.
func (s *state) overwrite(old id) record {
	if old == none || !s.onDisk(old) {
		return record{phase: unpacked}
	}
	config := s.records[old].config
	s.remove(old)
	return record{phase: unpacked, config: config}
}

// set changes a record in a way that undo can take back.
func (s *state) set(p id, to record) {
	s.journal = append(s.journal, journalEntry{p, s.records[p]})
	s.put(p, to)
}

// undo takes back all but the first entries of the journal.
func (s *state) undo(keep int) {
	for _, entry := range slices.Backward(s.journal[keep:]) {
		s.put(entry.p, entry.before)
	}
	s.journal = s.journal[:keep]
}

// suppose changes the phase of a package, and nothing else, without a journal entry.
func (s *state) suppose(p id, ph phase) { s.put(p, record{phase: ph, config: s.records[p].config}) }

// put changes a record for good.
func (s *state) put(p id, to record) {
	before, after := s.phase(p).count(), to.phase.count()
	s.records[p] = to
	if before == after {
		return
	}
	for _, r := range s.u.MatchedBy(p) {
		s.counts[r].unpacked += after.unpacked - before.unpacked
		s.counts[r].configured += after.configured - before.configured
	}
}

// count returns what one package in this phase adds to the relations that it matches.
func (ph phase) count() (c candidateCount) {
	if ph >= unpacked {
		c.unpacked = 1
	}
	if ph >= configured {
		c.configured = 1
	}
	return c
}

// isMet reports whether a configured package matches a need.
func (s *state) isMet(need rel) bool { return s.counts[need].configured > 0 }

// isUnpacked reports whether a package whose files are all on disk matches a need.
func (s *state) isUnpacked(need rel) bool { return s.counts[need].unpacked > 0 }

// recordAt returns the record that a package had when the journal had some length.
func (s *state) recordAt(length int, p id) record {
	for _, entry := range s.journal[length:] {
		if entry.p == p {
			return entry.before
		}
	}
	return s.records[p]
}

// changedSince returns the records that were set after the journal had some length.
func (s *state) changedSince(length int) map[id]record {
	changed := make(map[id]record)
	for _, entry := range s.journal[length:] {
		changed[entry.p] = s.records[entry.p]
	}
	return changed
}

// setToAnyOf makes one of several changes, nobody knows which.
func (s *state) setToAnyOf(changes []map[id]record) {
	joined := make(map[id]record)
	for _, changed := range changes {
		maps.Copy(joined, changed)
	}
	for _, p := range sortedKeys(joined) {
		either := joined[p]
		for _, changed := range changes {
			r, isChanged := changed[p]
			if !isChanged {
				r = s.records[p]
			}
			either = either.or(r)
		}
		if either != s.records[p] {
			s.set(p, either)
		}
	}
}

// A snapshot holds the records of some packages, in a form that can be a map's key.
type snapshot string

const bytesPerRecord = 3

func (s *state) snapshot(packages []id) snapshot {
	bytes := make([]byte, 0, bytesPerRecord*len(packages))
	for _, p := range packages {
		r := s.records[p]
		bytes = append(bytes, byte(r.phase), byte(r.upTo), byte(r.config))
	}
	return snapshot(bytes)
}

// restore undoes snapshot, without a journal entry.
func (s *state) restore(packages []id, from snapshot) {
	for _, p := range packages {
		s.put(p, record{phase: phase(from[0]), upTo: phase(from[1]), config: configVersion(from[2])})
		from = from[bytesPerRecord:]
	}
}
