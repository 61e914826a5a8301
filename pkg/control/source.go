package control

import (
	"cmp"
	"slices"
	"strings"
)

// A Source is a source package. [Reader.ReadSources] makes them.
type Source struct {
	Name    string
	Version Version
	// Filename is its .dsc or debian/control file: the path that was read, or
	// else as the index writes it.
	Filename string
	// ExtraOnly is set if an index has it only because some binary was built with it.
	ExtraOnly bool

	architectures      string
	depends, conflicts restricted
	binaries           []listedBinary
}

// A listedBinary is a binary package as its source tells of it.
type listedBinary struct {
	name, architectures, profiles string
	stanza                        *binaryStanza // nil unless the source is a debian/control
}

type binaryStanza struct {
	multiArch    MultiArch
	relations    [kindCount]restricted
	moreProvides bool
}

// A Binary is a package that a source will make, as far as the source shows it.
type Binary struct {
	// Package has the source's version.
	Package *Package
	// Described is set if it has the relations and the Multi-Arch of debian/control,
	// less those that only the build fills in. If not, it has none.
	Described bool
	// MoreProvides is set if the build may add to its Provides.
	MoreProvides bool
}

// BuildsOn reports whether the source's Architecture has the target's, or "all".
func (s *Source) BuildsOn(t Target) bool { return t.archOf(s.architectures) != "" }

// Relations returns what a build for the target needs, if kind is Depends, or
// cannot have, if it is Conflicts. The fields for -Arch and -Indep count too.
func (s *Source) Relations(kind Kind, t Target) []Relation {
	switch kind {
	case Depends:
		return s.depends.on(t)
	case Conflicts:
		return s.conflicts.on(t)
	}
	return nil
}

// Profiles returns the build profiles that the source's needs mention, in order.
func (s *Source) Profiles() (names []string) {
	for _, part := range strings.Split(string(s.depends), " <")[1:] {
		terms, _ := cutByte(part, '>')
		names = append(names, strings.Fields(strings.ReplaceAll(terms, "!", ""))...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Binaries returns the packages that a build for the target makes, without udebs.
func (s *Source) Binaries(t Target) (binaries []Binary) {
	for _, listed := range s.binaries {
		arch := t.archOf(cmp.Or(listed.architectures, s.architectures))
		if arch == "" || !t.hasProfiles(listed.profiles) {
			continue
		}
		p := &Package{Name: listed.name, Version: s.Version, Architecture: arch}
		if listed.stanza == nil {
			binaries = append(binaries, Binary{Package: p, MoreProvides: true})
		} else {
			binaries = append(binaries, listed.stanza.describe(p, t))
		}
	}
	return binaries
}

// describe adds to a package what its stanza in debian/control says.
func (b *binaryStanza) describe(p *Package, t Target) Binary {
	fields := make(RelationFields)
	for kind, field := range b.relations {
		fields[Kind(kind)] = field.on(t)
	}
	p = p.WithRelations(fields)
	p.MultiArch = b.multiArch
	return Binary{Package: p, Described: true, MoreProvides: b.moreProvides}
}

// RelationFields holds the relations of each [Kind].
type RelationFields map[Kind][]Relation

// WithRelations returns a copy of the package that has other relations, and none
// of the fields of [Package.Fields]. They must be in the standard spelling.
func (p *Package) WithRelations(fields RelationFields) *Package {
	copied := *p
	copied.kinds = 0
	var text strings.Builder
	for kind := range kindCount {
		relations := fields[kind]
		for _, relation := range relations {
			text.WriteString(string(relation))
			text.WriteByte(relationEnd)
		}
		if len(relations) > 0 {
			text.WriteByte('\n')
			copied.kinds |= 1 << kind
		}
	}
	copied.text = text.String()
	return &copied
}

// String writes the alternative in the standard spelling.
func (a Alternative) String() string {
	text := a.Name
	if a.Arch != "" {
		text += ":" + string(a.Arch)
	}
	if a.Operator != AnyVersion {
		text += " (" + a.Operator.String() + " " + string(a.Version) + ")"
	}
	return text
}
