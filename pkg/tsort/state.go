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
		return record{configured, oldVersion}
	case status == control.HalfInstalled:
		return record{halfInstalled, recordedVersion}
	}
	return record{unpacked, recordedVersion}
}

func (s *state) phase(p id) phase       { return s.records[p].phase }
func (s *state) onDisk(p id) bool       { return s.phase(p) != absent && s.phase(p) != assumed }
func (s *state) isConfigured(p id) bool { return s.phase(p) == configured }

// remove, deconfigure, configure and overwrite check no rule.

func (s *state) remove(p id)      { s.set(p, record{}) }
func (s *state) deconfigure(p id) { s.set(p, record{unpacked, s.records[p].config}) }

func (s *state) configure(p id) {
	if s.u.IsNew(p) {
		s.set(p, record{configured, newVersion})
	} else {
		s.set(p, record{configured, oldVersion})
	}
}

// overwrite takes away the old version, if it is on disk, and returns the record
// that the new one will have.
func (s *state) overwrite(old id) record {
	if old == none || !s.onDisk(old) {
		return record{phase: unpacked}
	}
	defer s.remove(old)
	return record{unpacked, s.records[old].config}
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

// put changes a record for good.
func (s *state) put(p id, to record) {
	gain := func(threshold phase) int32 {
		switch from := s.phase(p); {
		case from < threshold && to.phase >= threshold:
			return 1
		case from >= threshold && to.phase < threshold:
			return -1
		}
		return 0
	}
	if more := (candidateCount{gain(unpacked), gain(configured)}); more != (candidateCount{}) {
		for _, r := range s.u.MatchedBy(p) {
			s.counts[r].unpacked += more.unpacked
			s.counts[r].configured += more.configured
		}
	}
	s.records[p] = to
}
