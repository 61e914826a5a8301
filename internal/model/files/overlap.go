package files

import (
	"iter"
	"path"
	"regexp"
	"strings"

	"pkg-order/internal/model/change"
)

// An Overlap is a path that a new package and another one both have.
type Overlap struct {
	Kind            Kind
	New, Other      id
	Path, OtherPath string // which differ only in "/usr"
}

// Partner returns the party that is not p.
func (o Overlap) Partner(p id) id {
	if p == o.New {
		return o.Other
	}
	return o.New
}

// Kind is what dpkg makes of an overlap.
type Kind uint8

// The kinds.
const (
	harmless Kind = iota
	Replaced      // one of the two Replaces the other
	Withheld      // the installed Other Replaces New, and takes the file along if it goes later

	// dpkg refuses these.
	Overwrites
	OverDirectory // to one of the two, the path is a directory
	Differs       // between "Multi-Arch: same" siblings
	Lingers       // Other no longer ships its conffile, but still owns it

	// dpkg's verdict on these cannot be known.
	MayDivert // the preinst of one calls dpkg-divert
	MayLinger // as Lingers, but a script or the order may mend it
	Dangles   // a link that leads to no directory, where the other has one
	Aliased   // one file, if /usr is merged
)

// Fails reports whether dpkg refuses to have both packages on disk.
func (k Kind) Fails() bool { return k >= Overwrites && k < MayDivert }

// isDoubtful reports whether dpkg's verdict cannot be known.
func (k Kind) isDoubtful() bool { return k >= MayDivert }

// Clashes yields the overlaps for which dpkg would refuse to have p, which need
// not be in the end state, beside a package that is. That may change meanwhile.
func (s *Survey) Clashes(c *change.Change, p id) iter.Seq[Overlap] {
	return func(yield func(Overlap) bool) {
		if len(s.contests[p]) == 0 {
			return
		}
		for overlap := range s.overlaps(p, c.Present) {
			if overlap.Kind.Fails() && !yield(overlap) {
				return
			}
		}
	}
}

// Doubts yields the overlaps of the end state on which dpkg's verdict is open.
func (s *Survey) Doubts(c *change.Change) iter.Seq[Overlap] {
	return func(yield func(Overlap) bool) {
		for _, p := range s.shippers() {
			if !c.In(p) {
				continue
			}
			for _, doubt := range s.doubtsOf(c, p) {
				if !yield(doubt) {
					return
				}
			}
		}
	}
}

// doubtsOf looks at the packages up to p, so that each pair comes once.
func (s *Survey) doubtsOf(c *change.Change, p id) (doubts []Overlap) {
	const mostOverlaps = 100 // thousands of rivals would make millions of pairs
	count := 0
	for overlap := range s.overlaps(p, func(other id) bool { return other <= p && c.InPlay(other) }) {
		count++
		if count > mostOverlaps {
			break
		}
		if !overlap.Kind.isDoubtful() {
			continue
		}
		if c.Present(overlap.Partner(p)) || s.mayLoseFile(overlap) {
			doubts = append(doubts, overlap)
		}
	}
	return doubts
}

// mayLoseFile reports whether a package that goes may take the file of a new one
// with it, as dpkg takes /lib/x and /usr/lib/x for two. Packages guard against
// that with a diversion, or with Conflicts.
func (s *Survey) mayLoseFile(o Overlap) bool {
	return o.Kind == Aliased && !s.callsDivert(o.New)
}

// Handovers returns the files that dpkg lets a new package have only once an
// installed one, which is upgraded or removed, has given them up.
func (s *Survey) Handovers(c *change.Change) (handovers []change.Handover) {
	isLeaving := func(old id) bool { return !s.u.IsNew(old) && !c.Present(old) }
	for _, p := range s.shippers() {
		if !c.In(p) {
			continue
		}
		for o := range s.overlaps(p, isLeaving) {
			if s.needsHandover(p, o) {
				handovers = append(handovers, change.Handover{From: o.Other, To: p, Path: o.Path})
			}
		}
	}
	return handovers
}

func (s *Survey) needsHandover(p id, o Overlap) bool {
	switch o.Kind {
	case Differs:
		return false
	case Withheld:
		return true
	case MayDivert:
		// An order may not exist for a file that the preinst seems to divert.
		return !strings.Contains(s.manifests[p].Preinst, path.Base(o.Path))
	}
	return o.Kind.Fails()
}

// Count returns how many paths two packages share in the way of an overlap.
func (s *Survey) Count(o Overlap) (count int) {
	for next := range s.eachOverlap(o.New, func(other id) bool { return other == o.Other }) {
		if next.Kind == o.Kind {
			count++
		}
	}
	return count
}

// overlaps yields, for each other package, the first of p's overlaps that fails,
// and the first of each other kind.
func (s *Survey) overlaps(p id, among func(id) bool) iter.Seq[Overlap] {
	type pair struct {
		other id
		kind  Kind
	}
	return func(yield func(Overlap) bool) {
		seen := make(map[pair]bool)
		for overlap := range s.eachOverlap(p, among) {
			key := pair{overlap.Partner(p), overlap.Kind}
			if overlap.Kind.Fails() {
				key.kind = Overwrites // which stands for all that fail
			}
			if seen[key] {
				continue
			}
			seen[key] = true
			if !yield(overlap) {
				return
			}
		}
	}
}

// eachOverlap yields one for each path that p shares with each of some packages.
func (s *Survey) eachOverlap(p id, among func(id) bool) iter.Seq[Overlap] {
	return func(yield func(Overlap) bool) {
		for _, at := range s.contests[p] {
			for _, own := range at.claims {
				if own.owner != p {
					continue
				}
				if wantsMore := s.eachRival(own, at, among, yield); !wantsMore {
					return
				}
			}
		}
	}
}

// eachRival yields the overlaps of one claim, and reports whether yield has asked for more.
func (s *Survey) eachRival(own claim, at *place, among func(id) bool, yield func(Overlap) bool) bool {
	for _, rival := range at.claims {
		if isDirectory(own) && isDirectory(rival) { // and so are all that follow
			break
		}
		coming, there := own, rival
		if !s.isUnpacked(own) {
			coming, there = rival, own
		}
		if rival == own || !s.isUnpacked(coming) || !among(rival.owner) {
			continue
		}
		kind := s.judge(coming, there)
		if kind == harmless {
			continue
		}
		overlap := Overlap{Kind: kind, New: coming.owner, Other: there.owner, Path: coming.Path, OtherPath: there.Path}
		if !yield(overlap) {
			return false
		}
	}
	return true
}

// isUnpacked reports whether a claim is to a file that the plan puts on the disk.
func (s *Survey) isUnpacked(c claim) bool { return s.u.IsNew(c.owner) && !c.Obsolete }

var divertCall = regexp.MustCompile(`(?m)^[ \t]*([^# \t\n].*)?dpkg-divert`)

func (s *Survey) callsDivert(p id) bool {
	m := s.manifests[p]
	return m != nil && strings.Contains(m.Preinst, "dpkg-divert") && divertCall.MatchString(m.Preinst)
}

// Diverter returns the party of an overlap whose preinst calls dpkg-divert.
func (s *Survey) Diverter(o Overlap) id {
	if s.callsDivert(o.New) {
		return o.New
	}
	return o.Other
}
