package apt

import (
	"bytes"
	"cmp"
	"crypto"
	_ "crypto/md5" // a crypto.Hash works only if its package is linked
	_ "crypto/sha1"
	_ "crypto/sha256"
	_ "crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"slices"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/input"
	"pkg-order/pkg/control"
)

// hashes holds the fields of a Release file that have checksums.
var hashes = map[string]crypto.Hash{
	"MD5Sum": crypto.MD5, "SHA1": crypto.SHA1, "SHA256": crypto.SHA256, "SHA512": crypto.SHA512,
}

// checkList holds a list's file to every sum that the Release file gives for it, and
// keeps its bytes. So an update that runs meanwhile cannot change what is read.
func (s *System) checkList(x *index) error {
	if err := s.checkStrength(x); err != nil {
		return err
	}
	data, err := s.loadList(x)
	if err == nil {
		err = x.checkBytes(data)
	}
	if err != nil {
		return fmt.Errorf("%s: %w; %s", s.lists.name(x.file), err, s.fetchAgain())
	}
	x.checked = data
	return nil
}

// promised returns the sums of a list's file, and those of what is in it if that is compressed.
func (x *index) promised() (ofFile, ofContents []promise) {
	if x.suffix == "" {
		return x.files[x.list], nil
	}
	return x.files[x.list+x.suffix], x.files[x.list]
}

func (s *System) checkStrength(x *index) error {
	ofFile, ofContents := x.promised()
	isStrong := func(p promise) bool { return slices.Contains(x.proof.strongSums, p.field) }
	for _, promises := range [][]promise{ofFile, ofContents} {
		if promises != nil && !slices.ContainsFunc(promises, isStrong) {
			best := strongestFirst(promises)[0]
			fault := fmt.Errorf("the Release file has only the weak %s for %s", best.field, x.list)
			return s.excuse(x.release, allowWeak, fault)
		}
	}
	return nil
}

// loadList reads a list's file, unless it is far larger than the Release file says.
func (s *System) loadList(x *index) ([]byte, error) {
	ofFile, ofContents := x.promised()
	promises := strongestFirst(slices.Concat(ofFile, ofContents))
	if len(promises) == 0 {
		return nil, errors.New("the Release file has no sum for it")
	}
	const growth = 1 << 20 // compression may make a list a little larger
	largest := slices.MaxFunc(promises, func(a, b promise) int { return cmp.Compare(a.size, b.size) })
	file := s.lists.locate(x.file)
	if info, err := os.Stat(file); err == nil && info.Size()-growth > largest.size {
		return nil, promises[0].wrongSize()
	}
	return os.ReadFile(file)
}

// checkBytes also takes a list that apt has compressed anew, by what is in it.
func (x *index) checkBytes(data []byte) error {
	ofFile, ofContents := x.promised()
	m := newMeasure(ofFile)
	m.Write(data)
	if ofContents == nil || slices.ContainsFunc(ofFile, m.keeps) {
		return m.fault()
	}
	contents, err := x.openContents(data)
	if err == nil {
		err = contents.finish()
	}
	if err != nil {
		return cmp.Or(m.fault(), err)
	}
	return nil
}

// readChecked parses the bytes that checkList has kept. The sums of what is in a
// compressed list are taken on the way, since it takes long to unpack.
func (s *System) readChecked(x *index, reader control.Reader) (*control.List, error) {
	data, name := x.checked, s.lists.name(x.file)
	x.checked = nil
	if _, ofContents := x.promised(); ofContents == nil {
		return reader.Read(bytes.NewReader(data), name)
	}
	contents, err := x.openContents(data)
	if err != nil {
		return nil, input.FileError(name, err)
	}
	list, readErr := reader.Read(contents, name)
	if err := contents.finish(); err != nil && readErr == nil {
		return nil, x.source.at.errorf("%s: %s: when unpacked, %w", x.source, name, err)
	}
	return list, readErr
}

// A measuredList is what is in a compressed list. It takes the sums of all that is read.
type measuredList struct {
	io.Reader
	unpacker io.Closer
	measure  *measure
}

func (x *index) openContents(data []byte) (measuredList, error) {
	plain, err := decompress.OpenLikeApt(bytes.NewReader(data))
	if err != nil {
		return measuredList{}, err
	}
	_, ofContents := x.promised()
	m := newMeasure(ofContents)
	oneTooMany := ofContents[0].size + 1
	return measuredList{io.TeeReader(io.LimitReader(plain, oneTooMany), m), plain, m}, nil
}

// finish reads the rest, closes the list, and compares its sums.
func (l measuredList) finish() error {
	defer l.unpacker.Close()
	if _, err := io.Copy(io.Discard, l); err != nil {
		return err
	}
	return l.measure.fault()
}

// A measure takes the size and the sums of what is written to it, to hold them to promises.
type measure struct {
	promises []promise
	size     int64
	sums     map[string]hash.Hash // by field
}

func newMeasure(promises []promise) *measure {
	m := &measure{promises: strongestFirst(promises), sums: make(map[string]hash.Hash)}
	for _, p := range promises {
		m.sums[p.field] = hashes[p.field].New()
	}
	return m
}

// Write never fails.
func (m *measure) Write(data []byte) (int, error) {
	m.size += int64(len(data))
	for _, sum := range m.sums {
		sum.Write(data)
	}
	return len(data), nil
}

func (m *measure) keeps(p promise) bool {
	return m.size == p.size && strings.EqualFold(hex.EncodeToString(m.sums[p.field].Sum(nil)), p.digest)
}

// fault names the strongest promise that is broken.
func (m *measure) fault() error {
	for _, p := range m.promises {
		if m.size != p.size {
			return p.wrongSize()
		}
		if !m.keeps(p) {
			return fmt.Errorf("its %s is not that in the Release file", p.field)
		}
	}
	return nil
}

func (p promise) wrongSize() error {
	return fmt.Errorf("its size is not the %d bytes that the Release file gives with its %s", p.size, p.field)
}

func strongestFirst(promises []promise) []promise {
	return slices.SortedStableFunc(slices.Values(promises), func(a, b promise) int {
		return cmp.Compare(hashes[b.field], hashes[a.field])
	})
}
