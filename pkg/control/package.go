package control

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"pkg-order/internal/read/debfile"
	"pkg-order/internal/util/prose"
)

// Package is one binary package, new or installed. Make one with a [Reader] or
// with [ParsePackage].
type Package struct {
	Name         string
	Version      Version
	Architecture Arch
	Filename     string // as the index writes it; relative to Dir
	SHA256       string
	Size         int64
	Status       Status // zero for a package from an index
	MultiArch    MultiArch
	Priority     Priority
	Essential    bool
	Protected    bool // also set by the field's older name, Important

	kinds         uint8   // a bit for each Kind that has a line in text
	installedSize float32 // in KiB; it fits in the padding, and is exact up to 16 GiB
	// text has a line for each relation field, in Kind order, and then the
	// fields that were kept whole.
	text    string
	details *details
}

// details holds what few packages differ in, so that many can share one.
type details struct {
	dir           string
	index         string
	section       string
	configVersion Version
	kindOrder     []Kind // only if the stanza is the package's own control file
	deb           *debfile.Archive
	database      *Database
}

func (p *Package) detail() details {
	if p.details == nil {
		return details{}
	}
	return *p.details
}

// Dir returns the directory in which the package was found: the one that was
// searched for .deb files, or the one that holds its file or its index.
func (p *Package) Dir() string { return cmp.Or(p.detail().dir, ".") }

// IndexName returns the name under which the package's index was read. It is empty
// for a package that comes from none.
func (p *Package) IndexName() string { return p.detail().index }

// ConfigVersion returns the version that dpkg configured last, if there is one.
func (p *Package) ConfigVersion() Version {
	if p.Status.State.Configured() {
		return p.Version
	}
	return p.detail().configVersion
}

// Relations yields the relations in one field, in the order written.
func (p *Package) Relations(kind Kind) iter.Seq[Relation] {
	return func(yield func(Relation) bool) {
		if p.kinds&(1<<kind) == 0 {
			return
		}
		for rest := p.textFrom(kind); rest[0] != '\n'; {
			end := strings.IndexByte(rest, relationEnd)
			if !yield(Relation(rest[:end])) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

// textFrom returns p.text without the lines of the kinds before this one.
func (p *Package) textFrom(kind Kind) string {
	earlierKinds := uint(p.kinds) & (1<<kind - 1)
	text := p.text
	for range bits.OnesCount(earlierKinds) {
		_, text = cutByte(text, '\n')
	}
	return text
}

func (p *Package) relationText() string { return p.text[:len(p.text)-len(p.textFrom(kindCount))] }

// KindOrder returns every Kind, in the order in which dpkg will meet the fields
// of the .deb file. dpkg's verdict can depend on it. An index does not show that
// order, so for its packages it is taken to be the one that Debian's tools write.
func (p *Package) KindOrder() []Kind {
	if order := p.detail().kindOrder; order != nil {
		return slices.Clone(order)
	}
	return []Kind{PreDepends, Depends, Recommends, Suggests, Conflicts, Breaks, Replaces, Provides}
}

// Section returns the Section field as written, such as "contrib/net".
func (p *Package) Section() string { return p.detail().section }

// IsMetapackage reports whether the package's Section is "metapackages" or "tasks".
func (p *Package) IsMetapackage() bool {
	section := p.Section()
	section = section[strings.LastIndexByte(section, '/')+1:]
	return section == "metapackages" || section == "tasks"
}

// InstalledSize returns the Installed-Size field in bytes. It is 0 if the field
// is missing or is no number, and at most 64 TiB, so that sizes can be added up.
func (p *Package) InstalledSize() int64 { return int64(p.installedSize) << 10 }

// FromDeb reports whether the package was read from the .deb file itself.
func (p *Package) FromDeb() bool { return p.detail().deb != nil }

// NameOn returns the package's name on a system of the given architecture:
// "name", or "name:arch" if the package is foreign there.
func (p *Package) NameOn(native Arch) string {
	if p.Architecture.On(native) == native {
		return p.Name
	}
	return p.Name + ":" + string(p.Architecture)
}

// Compare puts packages in an order that depends only on their contents: by
// name, then architecture. Versions are ordered as plain text.
func Compare(a, b *Package) int {
	if a.Name != b.Name {
		return strings.Compare(a.Name, b.Name)
	}
	order := cmp.Or(cmp.Compare(a.Architecture, b.Architecture), cmp.Compare(a.Version, b.Version))
	if order != 0 { // as nearly always, which spares the rest
		return order
	}
	return cmp.Or(
		cmp.Compare(a.Filename, b.Filename),
		cmp.Compare(a.SHA256, b.SHA256),
		cmp.Compare(a.relationText(), b.relationText()),
		slices.Compare(a.traits(), b.traits()),
		cmp.Compare(a.Dir(), b.Dir()),
	)
}

// traits returns, as numbers, all else by which two packages can differ.
func (p *Package) traits() []int64 {
	traits := []int64{p.Size, int64(p.MultiArch), int64(p.Priority), int64(p.Status.State), int64(p.kinds)}
	for i, flag := range []bool{p.Essential, p.Protected, p.Status.Held, p.Status.Deselected, p.Status.Reinstall} {
		if flag {
			traits = append(traits, int64(i))
		}
	}
	return traits
}

// Arch is the name of an architecture, such as "amd64".
type Arch string

// Two names stand for no single architecture.
const (
	ArchAll Arch = "all" // a package that runs anywhere
	ArchAny Arch = "any" // a relation that takes any architecture
)

// On returns the architecture that a counts as on a system: to dpkg, "all" and
// a missing architecture are the native one.
func (a Arch) On(native Arch) Arch {
	if a == ArchAll || a == "" {
		return native
	}
	return a
}

// MultiArch is the value of the Multi-Arch field.
type MultiArch uint8

// The values of the Multi-Arch field.
const (
	MultiArchNo MultiArch = iota
	MultiArchSame
	MultiArchForeign
	MultiArchAllowed
)

var multiArchNames = []string{"no", "same", "foreign", "allowed"}

func (m MultiArch) String() string { return prose.Name(multiArchNames, m) }

// Priority is the value of the Priority field. Higher values matter more.
type Priority int8

// The priorities. A missing or unknown one counts as PriorityOptional.
const (
	PriorityExtra Priority = iota - 1
	PriorityOptional
	PriorityStandard
	PriorityImportant
	PriorityRequired
)

var priorityNames = []string{"extra", "optional", "standard", "important", "required"}

func (p Priority) String() string { return prose.Name(priorityNames, uint8(p-PriorityExtra)) }

func parsePriority(text []byte) Priority {
	var fromExtra uint8
	if prose.Parse(priorityNames, text, &fromExtra) != nil {
		return PriorityOptional
	}
	return PriorityExtra + Priority(fromExtra)
}
