package files

import (
	"iter"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// A host is the files of the installed packages.
type host struct {
	u           *universe.Universe
	blind       bool                           // some package has no database
	lists       []iter.Seq[string]             // the paths of each package
	directories map[string]bool                // those that hold something
	files       map[id]map[string]control.File // read when they are first asked for
	diversions  []control.Diversion
	diverters   map[string]string // by the path that is diverted
}

func readHost(u *universe.Universe) (*host, error) {
	h := &host{
		u:           u,
		lists:       make([]iter.Seq[string], u.FirstNew()),
		directories: make(map[string]bool),
		files:       make(map[id]map[string]control.File),
		diverters:   make(map[string]string),
	}
	seen := make(map[*control.Database]bool)
	for old := range u.FirstNew() {
		database := u.Package(old).Database()
		if database == nil {
			h.blind = true
			h.lists[old] = slices.Values([]string{})
			continue
		}
		if err := h.addList(old, database); err != nil {
			return nil, err
		}
		if seen[database] {
			continue
		}
		seen[database] = true
		if err := h.addDiversions(database); err != nil {
			return nil, err
		}
	}
	return h, nil
}

func (h *host) addList(old id, database *control.Database) error {
	paths, err := database.Paths(h.u.Package(old))
	if err != nil {
		return err
	}
	h.lists[old] = paths
	last := "" // most paths are in the same directory as the one before
	for path := range paths {
		if directory := parent(path); directory != last {
			h.directories[directory] = true
			last = directory
		}
	}
	return nil
}

func (h *host) addDiversions(database *control.Database) error {
	diversions, err := database.Diversions()
	for _, d := range diversions {
		h.diversions = append(h.diversions, d)
		h.diverters[d.From] = d.By
	}
	return err
}

func (h *host) paths(old id) iter.Seq[string] { return h.lists[old] }

// file says what is at a path of an installed package.
func (h *host) file(old id, path string) (_ control.File, err error) {
	if h.directories[path] {
		return control.File{Path: path, Type: control.Directory}, nil
	}
	if h.files[old] == nil {
		p := h.u.Package(old)
		h.files[old], err = p.Database().Files(p)
	}
	f := h.files[old][path]
	f.Path = path
	return f, err
}

// diverts reports whether one of two packages has diverted a path, so that each
// has a file of its own there.
func (h *host) diverts(path string, a, b id) bool {
	by := h.diverters[path]
	return by == h.u.Package(a).Name || by == h.u.Package(b).Name
}
