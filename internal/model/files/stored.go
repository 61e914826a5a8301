package files

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Mismatch says that a repository lacks the file that its index describes.
type Mismatch struct {
	// Path is where the file is, or should be. It is empty if the index names none.
	Path string
	// Flaw ends a sentence that begins with the path.
	Flaw string
}

func (m *Mismatch) Error() string { return m.Path + " " + m.Flaw }

const missing = "is missing"

// CheckStored reads the files of a repository's packages, and returns the fault of each
// that has one. For a package of an index that is a [Mismatch]. For one that was read
// from its .deb file, it is why dpkg would refuse the payload.
func CheckStored(ctx context.Context, packages []*control.Package, options job.Options) map[*control.Package]error {
	faults := make(map[*control.Package]error)
	var group errgroup.Group
	var lock sync.Mutex
	group.SetLimit(runtime.GOMAXPROCS(0))
	done := 0
	for _, p := range packages {
		group.Go(func() error {
			if ctx.Err() != nil {
				return nil // the caller sees that too
			}
			fault := checkStored(p, options.Origins)
			lock.Lock()
			defer lock.Unlock()
			if errors.Is(fault, errors.ErrUnsupported) { // dpkg may well read it
				logging.OrSilent(options.Logger).Warnf("the payload of %s was not checked: %v", p.Filename, fault)
			} else if fault != nil {
				faults[p] = fault
			}
			done++
			if options.Files.Progress != nil {
				options.Files.Progress(done, len(packages))
			}
			return nil
		})
	}
	_ = group.Wait() // no task fails
	return faults
}

// checkStored takes a sound copy in any of the file's places.
func checkStored(p *control.Package, origins job.Origins) error {
	if p.FromDeb() {
		_, err := p.ReadManifest(true)
		return err
	}
	if p.Filename == "" {
		return &Mismatch{}
	}
	var worst *Mismatch
	for _, place := range PlacesOf(p, origins) {
		flaw := flawOf(place, p)
		if flaw == "" {
			return nil
		}
		if worst == nil || worst.Flaw == missing && flaw != missing {
			worst = &Mismatch{place, flaw}
		}
	}
	if worst == nil {
		return nil
	}
	return worst
}

// PlacesOf returns where this machine may have the file of an index's package, the
// likeliest first. There is no place if the index is one of apt's lists, and its
// repository is elsewhere.
func PlacesOf(p *control.Package, origins job.Origins) (places []string) {
	for _, address := range universe.AddressesOf(origins, p) {
		if directory := aptrules.LocalDirectory(address.Base); directory != "" {
			places = append(places, filepath.Join(directory, address.Filename))
		}
	}
	isInLists := universe.OriginOf(origins, p).Standing != job.Unranked
	if places != nil || isInLists {
		return places
	}
	for _, top := range topsAbove(p.Dir(), path.Clean(p.Filename)) {
		places = append(places, filepath.Join(top, p.Filename))
	}
	return places
}

// topsAbove returns the directories from which a Filename may start, for an index in dir:
// the one that holds "dists", one from which the Filename leads back into dir, as in a flat
// repository that a source calls "stable/", and dir itself.
func topsAbove(dir, filename string) (tops []string) {
	absolute, _ := filepath.Abs(dir) // if that fails, dir itself is left
	steps := strings.Split(filepath.ToSlash(absolute), "/")
	top := dir
	for i := len(steps) - 1; i > 0; i-- {
		top = filepath.Join(top, "..")
		wayBack := strings.Join(steps[i:], "/") + "/"
		if steps[i] == "dists" || strings.HasPrefix(filename, wayBack) {
			tops = append(tops, top)
		}
	}
	return append(tops, dir)
}

// flawOf returns "" if a file has the size and every sum that p gives.
func flawOf(file string, p *control.Package) string {
	info, err := os.Stat(file)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return missing
	case err != nil:
		return unreadable(err)
	case !info.Mode().IsRegular():
		return "is not a regular file"
	case p.Size != 0 && info.Size() != p.Size:
		return fmt.Sprintf("has %d bytes, but the index says %d", info.Size(), p.Size)
	}
	sums := aptrules.SumsOf(p)
	digests, err := digestsOf(file, sums)
	if err != nil {
		return unreadable(err)
	}
	for i, sum := range sums {
		if digests[i] != sum.Digest {
			return "has another " + sum.Field + " than the index gives"
		}
	}
	return ""
}

func unreadable(err error) string {
	return fmt.Sprint("cannot be read: ", cmp.Or(errors.Unwrap(err), err)) // without the path
}

// digestsOf reads a file once, for all the kinds of sum.
func digestsOf(file string, sums []aptrules.Sum) (digests []string, err error) {
	src, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	var hashes []hash.Hash
	var writers []io.Writer
	for _, sum := range sums {
		h := sum.Hash.New()
		hashes = append(hashes, h)
		writers = append(writers, h)
	}
	if _, err := io.Copy(io.MultiWriter(writers...), src); err != nil {
		return nil, err
	}
	for _, h := range hashes {
		digests = append(digests, hex.EncodeToString(h.Sum(nil)))
	}
	return digests, nil
}
