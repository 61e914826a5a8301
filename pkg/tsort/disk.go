package tsort

import (
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// phase is how far a package has got.
type phase uint8

const (
	absent phase = iota
	halfInstalled
	unpacked // or deconfigured
	configured
)

// A disk is the phase of every package. Changes can be tried and taken back.
type disk struct {
	universe *universe.Universe
	phases   []phase
	counts   []candidateCount // by relation
	journal  []undoing
}

// candidateCount says how many candidates of a relation have reached a phase.
type candidateCount struct{ unpacked, configured int32 }

type undoing struct {
	p    id
	from phase
}

func newDisk(u *universe.Universe) disk {
	d := disk{universe: u, phases: make([]phase, u.Len()), counts: make([]candidateCount, u.Rels())}
	for p := range u.FirstNew() {
		d.put(p, firstPhase(u.Package(p).Status.State))
	}
	return d
}

func firstPhase(state control.State) phase {
	switch {
	case state.Configured():
		return configured
	case state == control.HalfInstalled:
		return halfInstalled
	}
	return unpacked
}

func (d *disk) onDisk(p id) bool       { return d.phases[p] != absent }
func (d *disk) isConfigured(p id) bool { return d.phases[p] == configured }

// set changes a package's phase, in a way that undo can take back.
func (d *disk) set(p id, to phase) {
	d.journal = append(d.journal, undoing{p, d.phases[p]})
	d.put(p, to)
}

// undo takes back the changes in the journal.
func (d *disk) undo() {
	for _, c := range slices.Backward(d.journal) {
		d.put(c.p, c.from)
	}
	d.journal = d.journal[:0]
}

// put changes a package's phase for good.
func (d *disk) put(p id, to phase) {
	gain := func(threshold phase) int32 {
		switch from := d.phases[p]; {
		case from < threshold && to >= threshold:
			return 1
		case from >= threshold && to < threshold:
			return -1
		}
		return 0
	}
	moreUnpacked, moreConfigured := gain(unpacked), gain(configured)
	for _, r := range d.universe.MatchedBy(p) {
		d.counts[r].unpacked += moreUnpacked
		d.counts[r].configured += moreConfigured
	}
	d.phases[p] = to
}
