package apt

import (
	"cmp"
	"crypto"
	_ "crypto/md5" // a crypto.Hash works only if its package is linked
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
)

// hashes holds the fields of a Release file that have checksums.
var hashes = map[string]crypto.Hash{"MD5Sum": crypto.MD5, "SHA1": crypto.SHA1, "SHA256": crypto.SHA256, "SHA512": crypto.SHA512}

func (p promise) isWeak() bool { return hashes[p.field] < crypto.SHA256 }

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
