package files

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"pkg-order/internal/read/decompress"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// readNew reads the manifests of the new packages, from their .deb files or from Contents.
func (s *Survey) readNew(ctx context.Context, incoming []id, options job.FileOptions) error {
	var debs, indexed []id
	for _, p := range incoming {
		pkg := s.u.Package(p)
		if pkg.FromDeb() {
			debs = append(debs, p)
			s.refusals[p] = cmp.Or(pkg.Refusal(), CheckArch(pkg.Architecture, s.u.Native))
		} else {
			indexed = append(indexed, p)
		}
	}
	sieved := needsSieve(indexed, options.Contents)
	if sieved {
		options.ReadPayloads = true // the sieve must know of their links
	}
	if err := s.readDebs(ctx, debs, options); err != nil {
		return err
	}
	if sieved {
		if err := s.readHostOnce(); err != nil {
			return err
		}
	}
	if err := s.readContents(options.Contents, indexed, sieved); err != nil {
		return err
	}
	if len(options.Contents) > 0 || s.hasFiles() {
		s.Unlisted = slices.DeleteFunc(indexed, func(p id) bool { return s.manifests[p] != nil })
	}
	return nil
}

// readDebs reads their manifests in parallel.
func (s *Survey) readDebs(ctx context.Context, debs []id, options job.FileOptions) error {
	// With the largest first, no core is left waiting for another at the end.
	slices.SortStableFunc(debs, func(a, b id) int { return cmp.Compare(s.u.Package(b).Size, s.u.Package(a).Size) })
	var group errgroup.Group
	group.SetLimit(decompress.AtOnce(runtime.GOMAXPROCS(0)))
	var lock sync.Mutex
	done := 0
	for _, p := range debs {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			m, err := s.u.Package(p).ReadManifest(options.ReadPayloads)
			lock.Lock()
			defer lock.Unlock()
			s.addManifest(p, m, err)
			done++
			if options.Progress != nil {
				options.Progress(done, len(debs))
			}
			return nil
		})
	}
	return group.Wait()
}

// addManifest takes what has come of reading a .deb file.
func (s *Survey) addManifest(p id, m control.Manifest, err error) {
	s.manifests[p] = &m
	if errors.Is(err, errors.ErrUnsupported) {
		s.Unread[p] = err
	} else {
		s.refusals[p] = cmp.Or(s.refusals[p], err)
	}
}

func (s *Survey) readHostOnce() (err error) {
	if s.host == nil {
		s.host, err = readHost(s.u)
	}
	return err
}
