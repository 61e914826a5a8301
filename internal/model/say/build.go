package say

import (
	"fmt"
	"strings"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Why a source is not built.
const (
	ExtraSource     = "the index has it only as an extra source"
	ExcludedSource  = "it is excluded"
	DuplicateSource = "the same version is named twice"
)

// LowerSource is said of a source of which a higher version is built.
func LowerSource(higher control.Version) string {
	return "the higher version " + string(higher) + " is named too"
}

// OtherArchSource is said of a source that makes nothing for an architecture.
func OtherArchSource(arch control.Arch) string { return "it builds nothing for " + string(arch) }

// LaterWave is the reason for a wave where no one wait shows it.
const LaterWave = "these sources need binaries of the wave before"

// A Wait is why one source cannot be built before another.
type Wait struct {
	Source, Builder id
	// Chain leads to Binary, from the source or else from an Essential package.
	// It is empty if Binary is Essential itself.
	Chain  []universe.Edge
	Binary id
	// Profiles, if there are any, let the source do without the builder.
	Profiles []string
}

// Wait words it as "src:a 1 build-depends on libb, which src:b builds".
func (s *Speaker) Wait(w Wait) string {
	needsEssential := s.u.Label(w.Source) + " needs the Essential "
	whichBuilds := ", which " + s.u.Name(w.Builder) + " builds"
	switch {
	case len(w.Chain) == 0:
		return needsEssential + s.u.Name(w.Binary) + whichBuilds
	case w.Chain[0].From != w.Source:
		return needsEssential + s.u.Name(w.Chain[0].From) + ", and " + s.chain(w.Chain) + whichBuilds
	}
	return s.chain(w.Chain) + whichBuilds
}

// ClosedLoop is about a loop of sources in which no existing binary can stand in.
func (s *Speaker) ClosedLoop(loop []Wait) job.Finding {
	d := draft{kind: job.NoOrder, subject: loop[0].Source, rel: noRel}
	if len(loop[0].Chain) > 0 {
		d.rel = loop[0].Chain[0].Rel
	}
	waits := prose.Map(loop[:min(len(loop), mostInLoop)], s.Wait)
	if len(loop) > mostInLoop {
		waits = append(waits, fmt.Sprintf("%d more lead back to %s", len(loop)-mostInLoop, s.u.Name(d.subject)))
	}
	d.add("no existing binary opens this loop: %s", strings.Join(waits, "; "))

	var binaries []string
	for _, w := range loop {
		d.others = append(d.others, w.Source)
		binaries = append(binaries, s.u.Name(w.Binary))
		if len(w.Profiles) > 0 {
			d.add("%s cuts it at %s", s.spell(job.BuildProfilesOption, w.Profiles...), s.u.Name(w.Source))
			d.remedies = append(d.remedies, set(job.BuildProfilesOption, w.Profiles...))
		}
	}
	if d.remedies == nil {
		d.add("no build profile cuts it, so it takes an old version of one of these binaries")
	}
	d.remedies = append(d.remedies, act(job.Offer, binaries...))
	return s.finish(d)
}

// OpenedLoop is about sources that need each other, of which some are built with
// old binaries.
func (s *Speaker) OpenedLoop(members, withOldBinaries []id) job.Finding {
	d := draft{kind: job.Loop, subject: withOldBinaries[0], rel: noRel, others: members}
	if len(members) == 1 {
		d.add("%s needs its own binaries, and old ones stand in", s.u.Name(members[0]))
	} else {
		d.add("%s need each other's binaries, and old ones stand in for the build of %s",
			s.loopMembers(members), s.loopMembers(withOldBinaries))
	}
	return s.finish(d)
}
