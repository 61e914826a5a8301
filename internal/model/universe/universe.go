// Package universe numbers the packages of one job and their relations, and
// works out once who matches what.
//
// Packages are numbered in an order that depends only on their contents, so
// nothing built on these numbers depends on the order of the input. Packages
// that write the same relation share its number: thousands of packages that
// provide and conflict with one name cost one list, not millions of pairs.
package universe

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"pkg-order/internal/util/graph"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// ID is the number of a package. Installed packages come before new ones.
type ID int32

// None is the ID of no package.
const None ID = -1

// Rel is the number of a relation.
type Rel int32

// NoRel is the Rel of no relation.
const NoRel Rel = -1

// An Edge is a dependency, with the package that meets it or None.
type Edge struct {
	From ID
	Rel  Rel
	To   ID
}

// A Universe is the installed and the new packages. It does not change.
type Universe struct {
	virtual.Rules
	Index *virtual.Index

	packages     []*control.Package
	firstNew     ID
	nextNamesake []ID                          // by ID: the packages of a name form a ring, in order
	residue      map[string][]*control.Package // only configuration files remain
	heldOut      []*control.Package            // held while not installed, by name
	kept         map[ID]bool
	origins      job.Origins
	originOf     []job.Origin // by ID; kept only for a request, which asks often

	relations  []relation
	owned      graph.Lists[int32, Rel] // by package and kind
	candidates graph.Lists[Rel, ID]
	owners     graph.Lists[Rel, ID]
	matchedBy  graph.Lists[ID, Rel]
	namedBy    graph.Lists[ID, Rel]
}

// New builds the universe of two lists. Recommends and Suggests get numbers only
// if the options have a use for them.
func New(incoming, installed *control.List, options *job.Options) *Universe {
	u := &Universe{
		Rules:    virtual.Rules{Native: Native(options, incoming, installed), Versions: options.Versions},
		packages: make([]*control.Package, 0, installed.Len()+incoming.Len()),
		origins:  options.Origins,
		residue:  make(map[string][]*control.Package),
	}
	u.addInstalled(installed)
	u.firstNew = u.Len()
	u.packages = slices.AppendSeq(u.packages, incoming.All())
	slices.SortFunc(u.packages[u.firstNew:], control.Compare)
	var soft []control.Kind
	if options.Policies.Of(job.RecommendsPass) != job.Ignore || options.Request != nil {
		soft = append(soft, control.Recommends)
	}
	if options.Policies.Of(job.SuggestsPass) != job.Ignore {
		soft = append(soft, control.Suggests)
	}
	u.link(soft, options.Request != nil)
	if options.Request != nil && u.origins != nil {
		u.originOf = prose.Map(u.packages, u.origins.Origin)
	}
	u.kept = u.Named(options.Keep)
	return u
}

// Native returns the architecture of a job: the one in its options, or else the
// one that its packages show.
func Native(options *job.Options, incoming, installed *control.List) control.Arch {
	if options.Arch != "" {
		return options.Arch
	}
	arch := virtual.NativeArch(incoming, installed)
	if arch == control.ArchAll && options.Request != nil {
		requested := &control.List{}
		for _, p := range options.Request.Packages {
			requested.Add(p)
		}
		return virtual.NativeArch(requested, nil)
	}
	return arch
}

// addInstalled takes one record for each name and architecture: the one from
// dpkg's database, or else the highest version.
func (u *Universe) addInstalled(installed *control.List) {
	for _, p := range slices.SortedFunc(installed.All(), control.Compare) {
		if p.Status.State == control.ConfigFiles {
			u.residue[p.Name] = append(u.residue[p.Name], p)
		}
		if p.Status.State.Present() {
			u.addRecord(p)
		} else if p.Status.Held {
			u.heldOut = append(u.heldOut, p)
		}
	}
}

// addRecord relies on the records coming in the order of their names.
func (u *Universe) addRecord(p *control.Package) {
	for i, q := range slices.Backward(u.packages) {
		if q.Name != p.Name {
			break
		}
		if u.sameArch(p, q) {
			if u.overrides(p, q) {
				u.packages[i] = p
			}
			return
		}
	}
	u.packages = append(u.packages, p)
}

func (u *Universe) overrides(p, q *control.Package) bool {
	isRecorded := func(p *control.Package) bool { return p.Status.State != control.NoState }
	if isRecorded(p) != isRecorded(q) {
		return isRecorded(p)
	}
	return u.Compare(p.Version, q.Version) > 0
}

// VersionsErr returns the failure of Rules.Versions, if there was one. No result
// can be trusted then.
func (u *Universe) VersionsErr() error {
	if u.Versions == nil {
		return nil
	}
	return u.Versions.Err()
}

// Len returns the number of packages.
func (u *Universe) Len() ID { return ID(len(u.packages)) }

// FirstNew returns the lowest ID of a new package: the number of installed ones.
func (u *Universe) FirstNew() ID { return u.firstNew }

// IsNew reports whether a package comes from the new list.
func (u *Universe) IsNew(id ID) bool { return id >= u.firstNew }

// Package returns the package that has an ID.
func (u *Universe) Package(id ID) *control.Package { return u.packages[id] }

// Packages returns the packages that have the given IDs.
func (u *Universe) Packages(ids []ID) []*control.Package {
	packages := make([]*control.Package, len(ids))
	for i, id := range ids {
		packages[i] = u.packages[id]
	}
	return packages
}

// ID returns the ID of a package, or None.
func (u *Universe) ID(p *control.Package) ID {
	for id := range u.Bearers(p.Name) {
		if u.packages[id] == p {
			return id
		}
	}
	return None
}

// Origin returns where a new package comes from, if that is known.
func (u *Universe) Origin(id ID) job.Origin {
	if u.originOf != nil {
		return u.originOf[id]
	}
	return OriginOf(u.origins, u.packages[id])
}

// ResidueNames returns the names that have a Residue, in order.
func (u *Universe) ResidueNames() []string { return slices.Sorted(maps.Keys(u.residue)) }

// HeldOut reports whether a new package is held while it is not installed, which
// is how an administrator keeps one out.
func (u *Universe) HeldOut(id ID) bool {
	p := u.packages[id]
	byName := func(record *control.Package, name string) int { return strings.Compare(record.Name, name) }
	at, _ := slices.BinarySearchFunc(u.heldOut, p.Name, byName)
	for ; at < len(u.heldOut) && u.heldOut[at].Name == p.Name; at++ {
		if u.sameArch(u.heldOut[at], p) {
			return true
		}
	}
	return false
}

// Residue returns the removed packages of a name whose configuration files remain.
func (u *Universe) Residue(name string) []*control.Package { return u.residue[name] }

// Name returns a package's name, with its architecture if that is foreign.
func (u *Universe) Name(id ID) string { return u.packages[id].NameOn(u.Native) }

// Label returns a package's name and version.
func (u *Universe) Label(id ID) string { return u.Name(id) + " " + string(u.packages[id].Version) }

// Title is like Label, and says so if the package is installed.
func (u *Universe) Title(id ID) string {
	if u.IsNew(id) {
		return u.Label(id)
	}
	return "installed " + u.Label(id)
}

// Bearers yields the packages, installed and new, whose real name this is.
func (u *Universe) Bearers(name string) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for answer := range u.Index.Answers(name) {
			if answer.IsVirtual() || !yield(ID(answer.Position)) {
				return
			}
		}
	}
}

// Namesakes yields the other packages that have this one's name.
func (u *Universe) Namesakes(id ID) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		last := id
		for u.nextNamesake[last] > last {
			last = u.nextNamesake[last]
		}
		for other := u.nextNamesake[last]; ; other = u.nextNamesake[other] {
			if other != id && !yield(other) {
				return
			}
			if other == last {
				return
			}
		}
	}
}

// Predecessor returns the installed package that has a new one's name and
// architecture, or None.
func (u *Universe) Predecessor(p ID) ID {
	for old := range u.Namesakes(p) {
		if u.IsNew(old) {
			break // installed ones come first
		}
		if u.SameArch(p, old) {
			return old
		}
	}
	return None
}

// SameArch reports whether two packages have one architecture on this system.
func (u *Universe) SameArch(a, b ID) bool { return u.sameArch(u.packages[a], u.packages[b]) }

func (u *Universe) sameArch(p, q *control.Package) bool {
	return p.Architecture.On(u.Native) == q.Architecture.On(u.Native)
}

// Siblings reports whether two namesakes can be on disk side by side: they are
// "Multi-Arch: same", for different architectures.
func (u *Universe) Siblings(a, b ID) bool {
	isSame := func(id ID) bool { return u.packages[id].MultiArch == control.MultiArchSame }
	return isSame(a) && isSame(b) && !u.SameArch(a, b)
}

// SameVersion reports whether dpkg finds two packages' versions equal.
func (u *Universe) SameVersion(a, b ID) bool {
	return u.Compare(u.packages[a].Version, u.packages[b].Version) == 0
}

// Coinstallable reports whether two namesakes can both be configured.
func (u *Universe) Coinstallable(a, b ID) bool {
	whole := func(id ID) bool { return u.IsNew(id) || u.packages[id].Status.State != control.HalfInstalled }
	return u.Siblings(a, b) && u.SameVersion(a, b) && whole(a) && whole(b)
}
