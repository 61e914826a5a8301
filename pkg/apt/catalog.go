package apt

import (
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A version is one version of a package, with all the lists that have it.
type version struct {
	*control.Package
	indexes []*index
	later   []*control.Package // its stanza in each list but the first
	next    *version           // of the same package; never a higher one

	priority int
	unpinned int  // its priority without preferences
	pin      *pin // that set priority, if any

	standing job.Standing
	owedTo   *pin
	isEarly  bool // it is an update that is still being phased in
}

// listedIn returns the stanza that indexes[i] has for v.
func (v *version) listedIn(i int) *control.Package {
	if i == 0 {
		return v.Package
	}
	return v.later[i-1]
}

// addList notes one more list that has v, as the stanza p. The first stanza gives the
// sums of the file, so one that a signature covers goes before one that none does.
func (v *version) addList(x *index, p *control.Package) {
	if x.proof.covers(p) && !v.indexes[0].proof.covers(v.Package) {
		v.indexes = slices.Concat([]*index{x}, v.indexes)
		v.later = slices.Insert(v.later, 0, v.Package)
		v.Package = p
		return
	}
	v.indexes = append(v.indexes, x)
	v.later = append(v.later, p)
}

// versions is all that is known of one package on one architecture.
type versions struct {
	highest   *version
	installed *version
}

// A catalog groups the versions of all lists by package.
type catalog struct {
	native   control.Arch
	names    graph.Table[int32] // numbers packages
	packages []versions
	versions []version // never grows past its capacity, since others point into it
}

// newCatalog leaves out the installed packages of which no list has a version.
func newCatalog(native control.Arch, indexes []*index, status *index, installed *control.List) catalog {
	count := installed.Len()
	for _, x := range indexes {
		count += len(x.packages)
	}
	c := catalog{native, graph.NewTable[int32](count), make([]versions, 0, count), make([]version, 0, count)}
	for _, x := range indexes {
		alone := []*index{x} // most versions are in one list, and share this
		for _, p := range x.packages {
			vs := c.find(p)
			if vs == nil {
				c.packages = append(c.packages, versions{})
				vs = &c.packages[c.names.Add(p.Name)]
			}
			c.add(vs, p, alone)
		}
		x.packages = nil
	}
	for p := range installed.All() {
		if vs := c.find(p); vs != nil && p.Status.State.Present() {
			vs.installed = c.add(vs, p, []*index{status})
		}
	}
	return c
}

// find returns the versions that have p's name and architecture, or nil.
func (c *catalog) find(p *control.Package) *versions {
	for n := range c.names.Likely(p.Name) {
		v := c.packages[n].highest
		if v.Name == p.Name && v.Architecture.On(c.native) == p.Architecture.On(c.native) {
			return &c.packages[n]
		}
	}
	return nil
}

// versionOf returns the version for which p stands, or nil.
func (c *catalog) versionOf(p *control.Package) *version {
	for n := range c.names.Likely(p.Name) {
		for v := c.packages[n].highest; v != nil; v = v.next {
			if v.Package == p {
				return v
			}
		}
	}
	return nil
}

// add notes which lists have p. Two files of one version stay apart, as in apt:
// another repository may have built it anew.
func (c *catalog) add(vs *versions, p *control.Package, indexes []*index) *version {
	link := &vs.highest
	for ; *link != nil; link = &(*link).next {
		v := *link
		order := p.Version.Compare(v.Version)
		if order > 0 {
			break
		}
		if order == 0 && isSameBuild(p, v.Package) {
			v.addList(indexes[0], p)
			return v
		}
	}
	c.versions = append(c.versions, version{Package: p, indexes: indexes, next: *link})
	*link = &c.versions[len(c.versions)-1]
	return *link
}

// isSameBuild reports whether two stanzas of one version describe one file. It
// goes by the fields that apt compares, and by SHA256.
func isSameBuild(a, b *control.Package) bool {
	sizesDiffer := a.Size != 0 && b.Size != 0 && a.Size != b.Size
	sumsDiffer := a.SHA256 != "" && b.SHA256 != "" && !strings.EqualFold(a.SHA256, b.SHA256)
	if sizesDiffer || sumsDiffer || !aptrules.SameRelations(a, b) {
		return false
	}
	return a.InstalledSize() == b.InstalledSize() && a.MultiArch == b.MultiArch && a.Architecture == b.Architecture
}
