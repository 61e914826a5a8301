package files

import (
	"iter"
	"path"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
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
	const mostPerPackage = 100 // thousands of rivals would make millions of pairs
	return func(yield func(Overlap) bool) {
		for _, p := range s.shippers() {
			met := 0
			for overlap := range s.overlaps(p, func(other id) bool { return other <= p && c.InPlay(other) }) {
				if met++; !c.In(p) || met > mostPerPackage {
					break
				}
				if overlap.Kind >= MayDivert && (c.Present(overlap.Partner(p)) || s.mayLoseFile(overlap)) && !yield(overlap) {
					return
				}
			}
		}
	}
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
	for _, p := range s.shippers() {
		if !c.In(p) {
			continue
		}
		for o := range s.overlaps(p, func(old id) bool { return !s.u.IsNew(old) && !c.Present(old) }) {
			// An order may not exist for a file that the preinst seems to divert.
			if o.Kind.Fails() && o.Kind != Differs || o.Kind == Withheld || o.Kind == MayDivert && !strings.Contains(s.manifests[p].Preinst, path.Base(o.Path)) {
				handovers = append(handovers, change.Handover{From: o.Other, To: p, Path: o.Path})
			}
		}
	}
	return handovers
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

// overlaps yields the first of p's overlaps that fails with each other package,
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
				key.kind = Overwrites
			}
			if !seen[key] && !yield(overlap) {
				return
			}
			seen[key] = true
		}
	}
}

func (s *Survey) eachOverlap(p id, among func(id) bool) iter.Seq[Overlap] {
	return func(yield func(Overlap) bool) {
		for _, at := range s.contests[p] {
			for _, own := range at.claims {
				if own.owner == p && !s.eachRival(own, at, among, yield) {
					return
				}
			}
		}
	}
}

// eachRival reports whether yield has asked for more.
func (s *Survey) eachRival(own claim, at *place, among func(id) bool, yield func(Overlap) bool) bool {
	for _, rival := range at.claims {
		if isDirectory(own) && isDirectory(rival) { // and so are all that follow
			break
		}
		a, b := own, rival
		if !s.isUnpacked(own) {
			a, b = rival, own
		}
		if rival == own || !s.isUnpacked(a) || !among(rival.owner) {
			continue
		}
		if kind := s.judge(a, b); kind != harmless && !yield(Overlap{kind, a.owner, b.owner, a.Path, b.Path}) {
			return false
		}
	}
	return true
}

// isUnpacked reports whether a claim is to a file that the plan puts on the disk.
func (s *Survey) isUnpacked(c claim) bool { return s.u.IsNew(c.owner) && !c.Obsolete }

// judge follows dpkg as it unpacks a file a where another package has b.
func (s *Survey) judge(a, b claim) Kind {
	p, q := a.owner, b.owner
	switch namesakes := s.u.Package(p).Name == s.u.Package(q).Name; {
	case s.shareDirectory(a, b):
		return harmless
	case a.Type == control.Symlink && isDirectory(b) && !s.u.IsNew(q): // dpkg leaves the directory as it is
		return harmless
	case a.Path != b.Path && (p == q || !namesakes) && !s.conflict(p, q):
		return Aliased
	case namesakes && s.u.Siblings(p, q) && s.u.SameVersion(p, q) && s.differ(a, b):
		return Differs
	case namesakes || s.conflict(p, q) || s.host.diverts(a.Path, p, q): // other passes judge the first two
		return harmless
	case b.Obsolete && (a.Conffile || a.Type == control.UnknownType):
		return harmless
	case !s.replaces(a, b) && s.replaces(b, a) && s.isGivenUp(b):
		return Withheld
	case s.replaces(a, b) || s.replaces(b, a):
		return Replaced
	case s.callsDivert(p) || s.callsDivert(q):
		return MayDivert
	case b.Obsolete && s.u.IsNew(q):
		if old := s.u.Predecessor(q); s.manifests[q].Preinst != "" || old != none && s.u.ReplacesByName(p, old) {
			return MayLinger
		}
		return Lingers
	case isDirectory(a) == isDirectory(b):
		return Overwrites
	case s.u.IsNew(q) && (a.Type == control.Symlink || b.Type == control.Symlink): // it works if the directory comes first
		return Dangles
	case a.Type == control.UnknownType || b.Type == control.UnknownType: // which may be a link to one
		return harmless
	}
	return OverDirectory
}

// replaces reports whether a may stand in place of b. A file cannot stand in place
// of a directory that dpkg has yet to fill.
func (s *Survey) replaces(a, b claim) bool {
	return s.u.ReplacesByName(a.owner, b.owner) && !(isDirectory(b) && s.u.IsNew(b.owner))
}

// isGivenUp reports whether a claim is an installed package's, and not that of a
// new version of it too.
func (s *Survey) isGivenUp(old claim) bool {
	return !slices.ContainsFunc(s.places[merged(old.Path)].claims, func(c claim) bool {
		return s.isUnpacked(c) && s.u.Package(c.owner).Name == s.u.Package(old.owner).Name
	})
}

// shareDirectory reports whether two claims are to one directory, or to links to
// it. An installed path that md5sums does not name is taken to be such a one.
func (s *Survey) shareDirectory(a, b claim) bool {
	mayBe := func(c claim) bool {
		return s.leadsToDirectory(c) || c.Type == control.UnknownType && (!s.u.IsNew(c.owner) || s.leadsToDirectory(b))
	}
	return mayBe(a) && mayBe(b) && (a.Type != control.Symlink || b.Type != control.Symlink || merged(target(a)) == merged(target(b)))
}

func (s *Survey) leadsToDirectory(c claim) bool {
	const mostLinks = 8
	for range mostLinks {
		if c.Type != control.Symlink {
			break
		}
		next := target(c)
		if next == "/" || s.host.directories[next] || s.host.directories[merged(next)] {
			return true
		}
		if at := s.places[merged(next)]; at != nil {
			c = at.claims[len(at.claims)-1]
		}
	}
	return isDirectory(c)
}

func target(link claim) string {
	if path.IsAbs(link.Target) {
		return path.Clean(link.Target)
	}
	return path.Join(path.Dir(link.Path), link.Target)
}

// differ reports whether dpkg is known not to take two files for the same.
func (s *Survey) differ(a, b claim) bool {
	if a.Type == control.UnknownType || b.Type == control.UnknownType || a.Path != b.Path || b.Obsolete {
		return false
	}
	return a.Type != b.Type || a.Target != b.Target || a.Conffile != b.Conffile && s.u.IsNew(b.owner) ||
		a.MD5 != b.MD5 && a.MD5 != "" && b.MD5 != ""
}

// conflict reports whether dpkg never has both packages on disk anyway.
func (s *Survey) conflict(p, q id) bool {
	hits := func(owner, target id) bool {
		for _, r := range s.u.Relations(owner, control.Conflicts) {
			if s.u.Matches(target, r) && !s.u.Exempt(owner, r, target) {
				return true
			}
		}
		return false
	}
	return hits(p, q) || hits(q, p)
}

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
