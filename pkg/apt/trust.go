package apt

import (
	"bytes"
	"cmp"
	"crypto"
	_ "crypto/md5" // these four are those of hashes
	_ "crypto/sha1"
	_ "crypto/sha256"
	_ "crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/signed"
	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// hashes holds the fields of a Release file that have checksums.
var hashes = map[string]crypto.Hash{"MD5Sum": crypto.MD5, "SHA1": crypto.SHA1, "SHA256": crypto.SHA256, "SHA512": crypto.SHA512}

func (p promise) isWeak() bool { return hashes[p.field] < crypto.SHA256 }

// checkedIndexes returns the lists of a suite from a directory that no apt has
// checked. It makes the checks of "apt update".
func (s *System) checkedIndexes(r *release) ([]*index, error) {
	if r.canBeFetched() || s.hasRelease(r) {
		indexes, err := s.check(r)
		if err != nil {
			return nil, r.source.at.errorf("%s: %w", r.source, err)
		}
		return indexes, nil
	}
	s.warnOfTransport(r)
	return nil, nil
}

func (s *System) hasRelease(r *release) bool {
	return s.lists.isFile(r.source.listName("InRelease")) || s.lists.isFile(r.source.listName("Release"))
}

func (s *System) check(r *release) ([]*index, error) {
	if err := r.checkOptionsAgree(); err != nil {
		return nil, err
	}
	authentic, err := s.authenticate(r)
	if err != nil {
		return nil, err
	}
	if err := s.checkDates(r); err != nil {
		return nil, err
	}
	if authentic && len(r.files) == 0 && !r.fields.has("SHA256") && !r.fields.has("SHA512") {
		if err := s.excuse(r, "Allow-Weak", errors.New("the Release file has no SHA256 sums")); err != nil {
			return nil, err
		}
		authentic = false
	}
	return s.checkLists(r, !authentic || r.isTrusted())
}

// checkLists takes only lists that the Release file names, since its signature
// covers no others. A source that is excused may name none of them.
func (s *System) checkLists(r *release, isExcused bool) ([]*index, error) {
	paths := func(t target) []string {
		if at := slices.IndexFunc(t.paths, r.names); at >= 0 {
			return t.paths[at : at+1]
		}
		return nil
	}
	isNamed := func(t target) bool { return slices.ContainsFunc(t.paths, r.names) }
	if isExcused && !slices.ContainsFunc(r.wanted, isNamed) {
		paths = target.allPaths
	}
	indexes, lacks := s.indexesOf(r, paths)
	if lacks != nil {
		return nil, fmt.Errorf("%s has no list for %s; %s", s.options.Lists, lacks[0], s.fetchAgain())
	}
	for _, t := range r.wanted {
		at := slices.IndexFunc(indexes, func(x *index) bool { return slices.Contains(t.paths, x.list) })
		switch {
		case at >= 0 && isNamed(t):
			if err := s.checkList(indexes[at]); err != nil {
				return nil, err
			}
		case at < 0 && !isNamed(t) && t.arch != control.ArchAll:
			s.root.warnf(t.at, "%s offers no %s, so that is passed over", r.source, t)
		}
	}
	return indexes, nil
}

func (s *System) fetchAgain() string {
	return "fetch the lists with " + s.options.Spell.Of(job.UpdateOption)
}

// checkOptionsAgree refuses, as apt does, a suite that one line trusts more than
// another.
func (r *release) checkOptionsAgree() error {
	for _, option := range []string{"Signed-By", "Trusted", "Check-Valid-Until", "Check-Date"} {
		first := r.option(option)
		for _, entry := range r.entries {
			value := entry.get(option)
			a, aKnown := truth(first)
			b, bKnown := truth(value)
			if value != "" && !slices.Equal(items(value), items(first)) && !(aKnown && bKnown && a == b) {
				return fmt.Errorf("%s gives this suite another %s", entry.at, option)
			}
		}
	}
	return nil
}

// authenticate reads the Release file, of which only the signed text counts. It
// returns false if the source has been excused from having a good signature.
func (s *System) authenticate(r *release) (authentic bool, err error) {
	name := r.source.listName
	file := name("InRelease")
	isInline := s.lists.isFile(file)
	if !isInline {
		file = name("Release")
	}
	text, err := s.lists.bytes(file)
	if errors.Is(err, os.ErrNotExist) {
		return false, s.excuse(r, "Allow-Insecure", fmt.Errorf("%s has no Release file for it; %s", s.options.Lists, s.fetchAgain()))
	} else if err != nil {
		return false, err
	}
	var message signed.Message
	if isInline {
		message, err = signed.Inline(text)
	} else if detached, readErr := s.lists.bytes(name("Release.gpg")); readErr != nil {
		err = errors.New("it is not signed")
	} else {
		message, err = signed.Detached(text, detached)
	}
	if err == nil {
		text, err = message.Text, s.verify(r, message)
	}
	if authentic = err == nil; !authentic {
		if err := s.excuse(r, "Allow-Insecure", fmt.Errorf("%s is refused: %w", s.lists.name(file), err)); err != nil {
			return false, err
		}
	}
	if trusted, isSet := truth(r.option("Trusted")); isSet && !trusted {
		s.root.warnf(r.source.at, "%s has trusted=no, so apt would ask before it installs from there", r.source)
	}
	lines, err := textfile.ReadLines(bytes.NewReader(text))
	r.parse(lines)
	if suite := r.source.suite; !r.source.isFlat() && r.codename != "" && !r.isCalled(suite) {
		s.root.warnf(r.source.at, "the Release file of %s is that of %s", r.source, r.codename)
	}
	return authentic, err
}

// isCalled allows for suites such as "bookworm/updates".
func (r *release) isCalled(suite string) bool {
	first, _, _ := strings.Cut(suite, "/")
	return slices.ContainsFunc([]string{r.codename, r.archive}, func(name string) bool { return name == suite || name == first })
}

// excuse returns a fault, unless the source is trusted as it is, or an option
// allows that fault with a warning.
func (s *System) excuse(r *release, option string, fault error) error {
	switch {
	case r.isTrusted():
		return nil
	case s.allows(r, option):
		s.root.warnf(r.source.at, "%s is used without proof of its origin: %v", r.source, fault)
		return nil
	}
	return fault
}

func (r *release) isTrusted() bool {
	trusted, _ := truth(r.option("Trusted"))
	return trusted
}

func (s *System) allows(r *release, option string) bool {
	return s.switchOf(r, option, "Acquire::"+strings.ReplaceAll(option, "-", "")+"Repositories", false)
}

// switchOf returns a source's option, or else a setting, or else the standard.
func (s *System) switchOf(r *release, option, key string, standard bool) bool {
	if value, ok := truth(cmp.Or(r.option(option), s.config.get(key).value)); ok {
		return value
	}
	return standard
}

// checkList compares a list with its strongest checksum. A list that apt has
// compressed anew is known by what is in it.
func (s *System) checkList(x *index) error {
	var fault error
	for _, suffix := range slices.Compact([]string{x.suffix, ""}) {
		promises := x.files[x.list+suffix]
		if promises == nil {
			continue
		}
		best := slices.MaxFunc(promises, func(a, b promise) int { return cmp.Compare(hashes[a.field], hashes[b.field]) })
		if best.isWeak() {
			if err := s.excuse(x.release, "Allow-Weak", fmt.Errorf("the Release file has only the weak %s for %s", best.field, x.list)); err != nil {
				return err
			}
		}
		err := s.compare(x.file, suffix != x.suffix, best)
		if err == nil {
			return nil
		}
		fault = cmp.Or(fault, err)
	}
	return fmt.Errorf("%s: %w; %s", s.lists.name(x.file), cmp.Or(fault, errors.New("the Release file has no sum for it")), s.fetchAgain())
}

func (s *System) compare(name string, unpack bool, p promise) error {
	file, err := os.Open(s.lists.locate(name))
	if err != nil {
		return err
	}
	defer file.Close()
	var src io.ReadCloser = file
	if unpack {
		if src, err = decompress.Open(file); err != nil {
			return err
		}
		defer src.Close()
	}
	sum := hashes[p.field].New()
	switch size, err := io.Copy(sum, io.LimitReader(src, p.size+1)); {
	case err != nil:
		return err
	case size != p.size:
		return fmt.Errorf("its size is not the %d bytes that the Release file gives with its %s", p.size, p.field)
	case !strings.EqualFold(hex.EncodeToString(sum.Sum(nil)), p.digest):
		return fmt.Errorf("its %s is not that in the Release file", p.field)
	}
	return nil
}
