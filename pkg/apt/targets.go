package apt

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/pkg/control"
)

// Which lists a suite has is decided in two steps. The sources give the targets, and
// the Release file then gives an offer for each. The update script gets the targets
// from here, but must take the second step itself, in lists.awk, since it is printed
// before there is a Release file. A random test holds the two against each other.

// A target is a list that a source asks for.
type target struct {
	at        place
	component string
	arch      control.Arch
	// isImplied is set for the architecture "all" if the source does not name it.
	isImplied bool
	// paths are below the Release file. The first that is offered counts, and those
	// of the architecture's variants come before its own.
	paths []string
}

// String returns the path of the architecture's own list.
func (t target) String() string { return t.paths[len(t.paths)-1] }

// targetsOf does not clean the paths, since apt does not: the component "main/"
// gives a list of another name than "main".
func (s *System) targetsOf(src source) (targets []target) {
	if !src.hasPackages {
		return nil
	}
	if src.isFlat() {
		return []target{{at: src.at, paths: []string{"Packages"}}}
	}
	namesAll := slices.Contains(src.entry.adjusted("Architectures", nil), string(control.ArchAll))
	for _, component := range src.components {
		for _, arch := range src.archs {
			t := target{at: src.at, component: component, arch: arch}
			t.isImplied = arch == control.ArchAll && !namesAll
			for _, name := range append(s.variantsOf(arch), arch) {
				t.paths = append(t.paths, fmt.Sprintf("%s/binary-%s/Packages", component, name))
			}
			targets = append(targets, t)
		}
	}
	return targets
}

// want adds a target. As in apt, only the first source that asks for a list counts.
func (r *release) want(t target) {
	isSame := func(other target) bool { return other.String() == t.String() }
	if !slices.ContainsFunc(r.wanted, isSame) {
		r.wanted = append(r.wanted, t)
	}
}

// An offer is what a Release file has for a target.
type offer struct {
	kind offerKind
	path string
}

type offerKind uint8

const (
	notOffered offerKind = iota
	emptyList            // which is not worth fetching
	withSums
	withoutSums // the Release file says nothing of any list, so one can only try
)

// isNeeded reports whether "apt update" would fail without the list.
func (o offer) isNeeded(t target) bool {
	return o.kind == withSums || o.kind == withoutSums && !t.isImplied
}

func (r *release) offerFor(t target) offer {
	if t.isImplied && !r.hasOwnListsForAll() {
		return offer{kind: notOffered}
	}
	if at := slices.IndexFunc(t.paths, r.names); at >= 0 {
		path := t.paths[at]
		if slices.ContainsFunc(r.files[path], func(p promise) bool { return p.size == 0 }) {
			return offer{emptyList, path}
		}
		return offer{withSums, path}
	}
	if !r.hasSums() && r.supports(t) {
		return offer{withoutSums, t.String()}
	}
	return offer{kind: notOffered}
}

// names reports whether the Release file has a list, in any compression.
func (r *release) names(list string) bool {
	return slices.ContainsFunc(compressions, func(suffix string) bool { return r.files[list+suffix] != nil })
}

// hasSums reports whether the Release file has a strong sum for any file, or any sum
// for a wanted one. Then a list that it does not name does not exist.
func (r *release) hasSums() bool {
	isNamed := func(t target) bool { return slices.ContainsFunc(t.paths, r.names) }
	return r.fields.get("SHA256") != "" || r.fields.get("SHA512") != "" || slices.ContainsFunc(r.wanted, isNamed)
}

// hasOwnListsForAll is false for most archives, which repeat the packages for "all" in
// every other list.
func (r *release) hasOwnListsForAll() bool {
	isRepeated := slices.Contains(r.items("No-Support-for-Architecture-all"), "Packages")
	return r.hasArch(control.ArchAll) && !isRepeated
}

// supports reports whether the Release file leaves it open that a target's list exists.
func (r *release) supports(t target) bool {
	if r.source.isFlat() {
		return true
	}
	components := r.items("Components")
	// The file may say "updates/main" for "main".
	isIt := func(component string) bool { return strings.HasSuffix("/"+component, "/"+t.component) }
	return r.hasArch(t.arch) && (components == nil || slices.ContainsFunc(components, isIt))
}

func (r *release) hasArch(arch control.Arch) bool {
	archs := r.items("Architectures")
	return archs == nil || slices.Contains(archs, string(arch))
}

// items splits a field of the Release file as apt does: only a space ends an item. So in
// a folded field, one at the end of a line keeps the line's end, and matches nothing.
func (r *release) items(field string) []string {
	value := strings.TrimSpace(strings.Join(r.fields.fields[strings.ToLower(field)], "\n "))
	if value == "" {
		return nil
	}
	return strings.Split(value, " ")
}
