package control

import (
	"iter"
	"slices"
	"strings"
)

// List is a set of packages that can grow and shrink. The zero value is empty
// and ready to use, and a nil *List can be read.
type List struct {
	packages []*Package
	recorded map[string][]int // where the packages that have a Status are, by name

	architectures []Arch

	skimmed  []*skimmedFile
	unparsed int
}

// Add puts packages in the list. Several versions of a package can stand side
// by side, as in an index, but a package that has a Status overrides the
// earlier record of that package, as in dpkg's database.
func (l *List) Add(packages ...*Package) {
	l.packages = slices.Grow(l.packages, len(packages))
	for _, p := range packages {
		if p.Status.State == NoState {
			l.packages = append(l.packages, p)
		} else {
			l.record(p)
		}
	}
}

// record puts a package that has a Status in place of its earlier record, or else at the end.
func (l *List) record(p *Package) {
	places := l.recorded[p.Name]
	at := slices.IndexFunc(places, func(i int) bool { return l.packages[i].Architecture == p.Architecture })
	if at < 0 {
		at = slices.IndexFunc(places, func(i int) bool { return changesArch(l.packages[i], p) })
	}
	if at >= 0 {
		l.packages[places[at]] = p
		return
	}
	if l.recorded == nil {
		l.recorded = make(map[string][]int)
	}
	l.recorded[p.Name] = append(places, len(l.packages))
	l.packages = append(l.packages, p)
}

// changesArch reports whether later is the same package as earlier, moved to
// another architecture: only "Multi-Arch: same" can be installed twice.
func changesArch(earlier, later *Package) bool {
	return earlier.Status.State.Present() && later.Status.State.Present() &&
		(earlier.MultiArch != MultiArchSame || later.MultiArch != MultiArchSame)
}

// Merge adds every package of other, and its registered architectures.
func (l *List) Merge(other *List) {
	if other == nil {
		return
	}
	l.Add(other.packages...)
	l.skimmed = append(l.skimmed, other.skimmed...)
	l.unparsed += other.unparsed
	if l.architectures == nil {
		l.architectures = other.Architectures()
		return
	}
	for _, arch := range other.Architectures() {
		if !slices.Contains(l.architectures, arch) {
			l.architectures = append(l.architectures, arch)
		}
	}
}

// Architectures returns those that dpkg has registered, the native one among
// them, as [Reader.ReadStatusFile] found them in the arch file beside the status
// file. It returns nil if there was no such file.
func (l *List) Architectures() []Arch {
	if l == nil {
		return nil
	}
	return slices.Clone(l.architectures)
}

// Remove takes out every package that has the given name, or "name:arch", and
// returns them.
func (l *List) Remove(name string) []*Package {
	name, arch := cutByte(strings.ToLower(name), ':')
	var kept, removed []*Package
	for _, p := range l.packages {
		if p.Name == name && (arch == "" || p.Architecture == Arch(arch)) {
			removed = append(removed, p)
		} else {
			kept = append(kept, p)
		}
	}
	l.packages = nil
	l.recorded = nil
	l.Add(kept...)
	return removed
}

// Len returns the number of packages.
func (l *List) Len() int { return len(l.slice()) }

// Unparsed returns the number of stanzas that a [Reader] with Skim set has found,
// and that no [Scope] has taken. They are not among the list's packages.
func (l *List) Unparsed() int {
	if l == nil {
		return 0
	}
	return l.unparsed
}

// All yields the packages in the order in which they were added.
func (l *List) All() iter.Seq[*Package] { return slices.Values(l.slice()) }

func (l *List) slice() []*Package {
	if l == nil {
		return nil
	}
	return l.packages
}
