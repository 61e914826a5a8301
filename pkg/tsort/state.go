package tsort

import (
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
	phase  phase
	config configVersion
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

func (s *state) phase(p id) phase       { return s.records[p].phase }
func (s *state) onDisk(p id) bool       { return s.phase(p) != absent && s.phase(p) != assumed }
func (s *state) isConfigured(p id) bool { return s.phase(p) == configured }

// remove, deconfigure, configure and overwrite check no rule.

func (s *state) remove(p id)      { s.set(p, record{}) }
func (s *state) deconfigure(p id) { s.set(p, record{phase: unpacked, config: s.records[p].config}) }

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
