// Package files works out what dpkg will make of the files in a change: which
// .deb files it refuses, who ships the same path, and who is left with no files.
//
// A [Survey] is made once, of all that a change has in play. Marks only take new
// packages away, so it can then answer for any state of that change.
package files

import (
	"context"
	"iter"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

type id = universe.ID

const none = universe.None

// A Survey knows who ships what. The zero value knows of no files.
type Survey struct {
	// Blind is set if new packages ship files, and those of installed ones are unknown.
	Blind bool
	// Unlisted holds the new packages of an index that the Contents files lack.
	Unlisted []id
	// Unread says why a payload that dpkg may well read could not be decompressed.
	Unread map[id]error

	u         *universe.Universe
	manifests map[id]*control.Manifest // of new packages
	refusals  map[id]error
	host      *host

	places   map[string]*place        // of all that new packages ship, by merged path
	contests map[id][]*place          // those in which a package may be in another's way
	homeless map[id]string            // a directory that a payload uses, and dpkg will not make
	diverted map[id]control.Diversion // one that leads to a path of a new package
	vanishing
}

// A claim is a package's file.
type claim struct {
	owner id
	*control.File
}

func isDirectory(c claim) bool { return c.Type == control.Directory }

func isFile(c claim) bool { return !isDirectory(c) }

func isSymlink(c claim) bool { return c.Type == control.Symlink }

func isUnknown(c claim) bool { return c.Type == control.UnknownType }

// A place is a path with the claims to it, those of directories last.
type place struct {
	claims []claim
	isFile bool // some new package has no directory here
	listed bool // some installed package has it
}

// New surveys the packages that are in play. It reads nothing unless a new one
// comes from a .deb file, or the options name Contents files.
func New(ctx context.Context, c *change.Change) (*Survey, error) {
	s := &Survey{
		u:         c.Universe(),
		manifests: make(map[id]*control.Manifest),
		refusals:  make(map[id]error),
		Unread:    make(map[id]error),
	}
	options := c.Options().Files
	if err := s.readNew(ctx, c.Having(change.Incoming), options); err != nil {
		return nil, err
	}
	if !s.hasFiles() {
		return s, nil
	}
	if err := s.readHostOnce(); err != nil {
		return nil, err
	}
	s.Blind = s.host.blind
	if err := s.index(c); err != nil {
		return nil, err
	}

	// md5sums may be stale, and shows no links. Where much hangs on it, look.
	unsure := s.unsure(c)
	if len(unsure) == 0 {
		return s, nil
	}
	options.ReadPayloads = true
	if err := s.readDebs(ctx, unsure, options); err != nil {
		return nil, err
	}
	return s, s.index(c)
}

func (s *Survey) hasFiles() bool {
	for _, m := range s.manifests {
		if len(m.Files) > 0 {
			return true
		}
	}
	return false
}

// shippers returns, in order, the new packages whose files are known.
func (s *Survey) shippers() []id { return slices.Sorted(maps.Keys(s.manifests)) }

func (s *Survey) name(p id) string { return s.u.Package(p).Name }

// claimsAt returns the claims to a path, with or without "/usr".
func (s *Survey) claimsAt(path string) []claim {
	if at := s.places[merged(path)]; at != nil {
		return at.claims
	}
	return nil
}

// newClaimsTo returns the claims of new packages to just this path.
func (s *Survey) newClaimsTo(path string) (claims []claim) {
	for _, c := range s.claimsAt(path) {
		if c.Path == path && s.u.IsNew(c.owner) {
			claims = append(claims, c)
		}
	}
	return claims
}

// paths yields all that a package has, as far as that is known.
func (s *Survey) paths(p id) iter.Seq[string] {
	if !s.u.IsNew(p) {
		return s.host.paths(p)
	}
	return func(yield func(string) bool) {
		for _, f := range s.manifests[p].Files {
			if !yield(f.Path) {
				return
			}
		}
	}
}

// unsure returns the new packages whose payloads have not been read, though they
// seem to fail, or may leave a package without files.
func (s *Survey) unsure(c *change.Change) (unsure []id) {
	for _, p := range s.shippers() {
		hasUnreadPayload := s.u.Package(p).FromDeb() && !s.manifests[p].FromPayload
		if hasUnreadPayload && s.hasMuchAtStake(c, p) {
			unsure = append(unsure, p)
		}
	}
	return unsure
}

func (s *Survey) hasMuchAtStake(c *change.Change, p id) bool {
	_, isDiverted := s.diverted[p]
	if isDiverted || s.mayLoseAll(p) {
		return true
	}
	for overlap := range s.overlaps(p, c.InPlay) {
		other := overlap.Partner(p)
		if overlap.Kind.Fails() && c.Present(other) {
			return true
		}
		if overlap.Kind == Replaced && s.mayLoseAll(other) {
			return true
		}
	}
	return false
}
