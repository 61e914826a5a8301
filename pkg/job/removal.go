package job

import "pkg-order/pkg/control"

// A Removal is an installed package that goes for good.
type Removal struct {
	Package *control.Package
	Kind    RemovalKind
	// By is the new package that takes its place, or that its loss comes down
	// to. It may be nil.
	By     *control.Package
	Reason string
}

// RemovalKind says why a package goes. Its value is its name in JSON.
type RemovalKind string

// The kinds of removal.
const (
	// Asked packages are named in [Options.Remove].
	Asked RemovalKind = "asked"
	// Renamed packages give way to a new one that replaces them by their real name,
	// and whose own suite no longer has that name.
	Renamed RemovalKind = "renamed"
	// Lost packages are all others that make way, or would be left broken.
	Lost RemovalKind = "lost"
	// Unneeded packages go by [Options.Autoremove].
	Unneeded RemovalKind = "unneeded"
)

// A Skip is a package that is passed over, though nothing has failed: one that
// does not count as new, or one that dpkg left unfinished and that stays so.
type Skip struct {
	Package *control.Package
	Reason  string
}
