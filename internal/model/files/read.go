package files

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/read/decompress"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

func (s *Survey) readNew(ctx context.Context, incoming []id, options job.FileOptions) error {
	var debs, indexed []id
	for _, p := range incoming {
		if pkg := s.u.Package(p); pkg.FromDeb() {
			debs, s.refusals[p] = append(debs, p), cmp.Or(pkg.Refusal(), CheckArch(pkg.Architecture, s.u.Native))
		}
	}
	if len(debs)+len(options.Contents) > 0 {
		indexed = slices.DeleteFunc(incoming, func(p id) bool { return s.u.Package(p).FromDeb() })
	}
	sieved := needsSieve(indexed, options.Contents)
	options.ReadPayloads = options.ReadPayloads || sieved // the sieve must know of their links
	err := s.readDebs(ctx, debs, options)
	if err == nil && sieved {
		s.host, err = readHost(s.u)
	}
	if err == nil {
		err = s.readContents(options.Contents, indexed, sieved)
	}
	if err != nil {
		return err
	}
	if len(options.Contents) > 0 || slices.ContainsFunc(debs, func(p id) bool { return len(s.manifests[p].Files) > 0 }) {
		s.Unlisted = slices.DeleteFunc(indexed, func(p id) bool { return s.manifests[p] != nil })
	}
	return nil
}

func (s *Survey) readDebs(ctx context.Context, debs []id, options job.FileOptions) error {
	// With the largest first, no core is left waiting for another at the end.
	slices.SortStableFunc(debs, func(a, b id) int { return cmp.Compare(s.u.Package(b).Size, s.u.Package(a).Size) })
	var group errgroup.Group
	var lock sync.Mutex
	group.SetLimit(decompress.AtOnce(runtime.GOMAXPROCS(0)))
	done := 0
	for _, p := range debs {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			m, err := s.u.Package(p).ReadManifest(options.ReadPayloads)
			lock.Lock()
			defer lock.Unlock()
			if errors.Is(err, errors.ErrUnsupported) {
				s.Unread[p], err = err, nil
			}
			s.manifests[p], s.refusals[p] = &m, cmp.Or(s.refusals[p], err)
			if done++; options.Progress != nil {
				options.Progress(done, len(debs))
			}
			return nil
		})
	}
	return group.Wait()
}

// A host is the files of the installed packages.
type host struct {
	u           *universe.Universe
	blind       bool
	lists       []iter.Seq[string]
	directories map[string]bool // those that hold something
	files       map[id]map[string]control.File
	diversions  []control.Diversion
	diverters   map[string]string // by the path that is diverted
}

func readHost(u *universe.Universe) (*host, error) {
	h := &host{
		u: u, lists: make([]iter.Seq[string], u.FirstNew()), directories: make(map[string]bool), files: make(map[id]map[string]control.File),
		diverters: make(map[string]string),
	}
	seen := make(map[*control.Database]bool)
	for old := range u.FirstNew() {
		database := u.Package(old).Database()
		if database == nil {
			h.blind, h.lists[old] = true, slices.Values([]string(nil))
			continue
		}
		var err error
		if h.lists[old], err = database.Paths(u.Package(old)); err == nil && !seen[database] {
			seen[database], err = true, h.addDiversions(database)
		}
		if err != nil {
			return nil, err
		}
		last := ""
		for path := range h.lists[old] {
			if directory := parent(path); directory != last {
				h.directories[directory], last = true, directory
			}
		}
	}
	return h, nil
}

func (h *host) addDiversions(database *control.Database) error {
	diversions, err := database.Diversions()
	for _, d := range diversions {
		h.diversions, h.diverters[d.From] = append(h.diversions, d), d.By
	}
	return err
}

func (h *host) paths(old id) iter.Seq[string] { return h.lists[old] }

// file says what is at a path of an installed package.
func (h *host) file(old id, path string) (_ control.File, err error) {
	if h.directories[path] {
		return control.File{Path: path, Type: control.Directory}, nil
	}
	if p := h.u.Package(old); h.files[old] == nil {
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
