package files

import (
	"path"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// judge follows dpkg as it unpacks a file a where another package has b.
func (s *Survey) judge(a, b claim) Kind {
	p := a.owner
	q := b.owner
	areNamesakes := s.name(p) == s.name(q)
	switch {
	case s.shareDirectory(a, b):
		return harmless
	case isSymlink(a) && isDirectory(b) && !s.u.IsNew(q):
		return harmless // dpkg leaves the directory as it is
	case a.Path != b.Path && (p == q || !areNamesakes) && !s.conflict(p, q):
		return Aliased
	case areNamesakes && s.u.Siblings(p, q) && s.u.SameVersion(p, q) && s.differ(a, b):
		return Differs
	case areNamesakes || s.conflict(p, q):
		return harmless // other passes judge these
	case s.host.diverts(a.Path, p, q):
		return harmless
	case b.Obsolete && (a.Conffile || isUnknown(a)):
		return harmless
	}
	return s.judgeStrangers(a, b)
}

// judgeStrangers is for two packages that can be on disk together, and have one path.
func (s *Survey) judgeStrangers(a, b claim) Kind {
	p := a.owner
	q := b.owner
	switch {
	case s.replaces(a, b):
		return Replaced
	case s.replaces(b, a) && s.isGivenUp(b):
		return Withheld
	case s.replaces(b, a):
		return Replaced
	case s.callsDivert(p) || s.callsDivert(q):
		return MayDivert
	case b.Obsolete && s.u.IsNew(q):
		return s.judgeObsolete(p, q)
	case isDirectory(a) == isDirectory(b):
		return Overwrites
	case s.u.IsNew(q) && (isSymlink(a) || isSymlink(b)):
		return Dangles // it works if the directory comes first
	case isUnknown(a) || isUnknown(b):
		return harmless // it may be a link to a directory
	}
	return OverDirectory
}

// judgeObsolete is for a new package p that ships a conffile which the new q no longer does.
func (s *Survey) judgeObsolete(p, q id) Kind {
	old := s.u.Predecessor(q)
	replacesOld := old != none && s.u.ReplacesByName(p, old)
	if replacesOld || s.manifests[q].Preinst != "" {
		return MayLinger
	}
	return Lingers
}

// replaces reports whether a may stand in place of b. A file cannot stand in place
// of a directory that dpkg has yet to fill.
func (s *Survey) replaces(a, b claim) bool {
	isNewDirectory := isDirectory(b) && s.u.IsNew(b.owner)
	return !isNewDirectory && s.u.ReplacesByName(a.owner, b.owner)
}

// isGivenUp reports whether a claim is an installed package's, and not that of a
// new version of it too.
func (s *Survey) isGivenUp(old claim) bool {
	return !slices.ContainsFunc(s.claimsAt(old.Path), func(c claim) bool {
		return s.isUnpacked(c) && s.name(c.owner) == s.name(old.owner)
	})
}

// shareDirectory reports whether two claims are to one directory, or to links to it.
// A path of unknown type is taken to be such a one if it is installed, since md5sums
// would name a file, or if b is one.
func (s *Survey) shareDirectory(a, b claim) bool {
	mayBeDirectory := func(c claim) bool {
		if isUnknown(c) {
			return !s.u.IsNew(c.owner) || s.leadsToDirectory(b)
		}
		return s.leadsToDirectory(c)
	}
	if !mayBeDirectory(a) || !mayBeDirectory(b) {
		return false
	}
	if isSymlink(a) && isSymlink(b) {
		return merged(target(a)) == merged(target(b))
	}
	return true
}

// leadsToDirectory reports whether a claim is to a directory, or to a link that ends at one.
func (s *Survey) leadsToDirectory(c claim) bool {
	const mostLinks = 8
	for range mostLinks {
		if !isSymlink(c) {
			break
		}
		next := target(c)
		if next == "/" || s.host.directories[next] || s.host.directories[merged(next)] {
			return true
		}
		claims := s.claimsAt(next)
		if len(claims) == 0 {
			return false
		}
		c = claims[len(claims)-1] // a directory, if there is one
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
	if isUnknown(a) || isUnknown(b) || a.Path != b.Path || b.Obsolete {
		return false
	}
	sumsDiffer := a.MD5 != "" && b.MD5 != "" && a.MD5 != b.MD5
	onlyOneIsConffile := a.Conffile != b.Conffile && s.u.IsNew(b.owner)
	return a.Type != b.Type || a.Target != b.Target || sumsDiffer || onlyOneIsConffile
}

// conflict reports whether dpkg never has both packages on disk anyway.
func (s *Survey) conflict(p, q id) bool { return s.conflictsWith(p, q) || s.conflictsWith(q, p) }

func (s *Survey) conflictsWith(owner, other id) bool {
	return slices.ContainsFunc(s.u.Relations(owner, control.Conflicts), func(r universe.Rel) bool {
		return s.u.Matches(other, r) && !s.u.Exempt(owner, r, other)
	})
}
