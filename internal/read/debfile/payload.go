package debfile

import (
	"archive/tar"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

// freePayload is how large a payload may be however well it shrinks, as an empty
// disk image does. Past that, it may be decompress.MaxExpansion times its member.
const freePayload = 1 << 30

var errLargePayload = input.Limit(fmt.Sprintf(
	"it expands to more than the limit of %d GiB plus %d times its size", freePayload>>30, decompress.MaxExpansion))

// A payloadReader lists a data member, and judges it as dpkg's own tar reader does.
type payloadReader struct {
	src     *input.Bounded
	archive *tar.Reader
	files   []filelist.File
	places  map[string]int // in files, by path
	length  int            // of all paths
	buffer  []byte
}

// readPayload lists the data member, which must not ship the conffiles that are removed on upgrade.
func (d *Archive) readPayload(removed []string) ([]filelist.File, error) {
	file, err := d.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	files, err := listPayload(d.data.in(file), removed)
	if err != nil {
		return nil, fmt.Errorf("in its member %q: %w", d.data.name, err)
	}
	return files, nil
}

func listPayload(packed *io.SectionReader, removed []string) ([]filelist.File, error) {
	plain, err := decompress.Member(packed)
	if err != nil {
		return nil, input.Damaged(err)
	}
	defer plain.Close()
	limit := freePayload + decompress.MaxExpansion*packed.Size()
	src := &input.Bounded{Src: plain, Left: limit, Err: errLargePayload}
	r := payloadReader{
		src:     src,
		archive: tar.NewReader(src),
		places:  make(map[string]int),
		buffer:  make([]byte, 32<<10),
	}
	for entries := 0; ; entries++ {
		header, err := r.archive.Next()
		switch {
		case err == io.EOF:
			return r.files, r.finish(removed)
		case err != nil:
			return nil, input.Damaged(err)
		case entries > filelist.MaxPaths:
			return nil, input.PastLimit(filelist.MaxPaths, "paths")
		}
		if err := r.add(header); err != nil {
			return nil, err
		}
	}
}

func (r *payloadReader) finish(removed []string) error {
	if _, err := io.Copy(io.Discard, r.src); err != nil { // the checksum comes at the end
		return input.Damaged(err)
	}
	for _, name := range removed {
		if _, shipped := r.places[name]; shipped {
			return fmt.Errorf("%s is shipped, though it is to be removed on upgrade", quote(name))
		}
	}
	return nil
}

// add lists an entry. Of two with one path, the last counts.
func (r *payloadReader) add(header *tar.Header) error {
	path := filelist.Rooted(header.Name)
	r.length += len(path) + len(header.Linkname)
	switch {
	case len(header.PAXRecords) > 0 || header.Typeflag == tar.TypeXGlobalHeader:
		return errors.New("dpkg does not read PAX headers; make the archive in the GNU or ustar format")
	case header.Size > r.src.Left:
		return errLargePayload
	case r.length > filelist.MaxListSize:
		return filelist.ErrLargeList
	case path == "":
		return nil
	}
	f, err := r.describe(path, header)
	if err != nil {
		return err
	}
	if at, isRepeated := r.places[path]; isRepeated {
		r.files[at] = f
	} else {
		r.places[path] = len(r.files)
		r.files = append(r.files, f)
	}
	return checkPath(path)
}

// describe says what an entry puts at its path.
func (r *payloadReader) describe(path string, header *tar.Header) (f filelist.File, err error) {
	f = filelist.File{Path: path, Type: filelist.RegularFile}
	switch header.Typeflag {
	case tar.TypeDir:
		f.Type = filelist.Directory
	case tar.TypeSymlink:
		f.Type = filelist.Symlink
		f.Target = header.Linkname
	case tar.TypeLink:
		at, found := r.places[filelist.Rooted(header.Linkname)]
		if !found {
			return f, fmt.Errorf("%s is a hard link to a file that does not come before it", quote(path))
		}
		f.MD5 = r.files[at].MD5
	case tar.TypeReg:
		if strings.HasSuffix(header.Name, "/") { // as old archives have them
			f.Type = filelist.Directory
		} else {
			f.MD5, err = r.digest()
		}
	case tar.TypeChar, tar.TypeBlock, tar.TypeFifo:
		// These count as regular files, and have no sum.
	default:
		err = fmt.Errorf("%s has the tar type %q, which dpkg does not read", quote(path), header.Typeflag)
	}
	return f, err
}

// digest returns the MD5 sum of the entry at hand.
func (r *payloadReader) digest() (string, error) {
	sum := md5.New()
	if _, err := io.CopyBuffer(sum, r.archive, r.buffer); err != nil {
		return "", input.Damaged(err)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}

// checkPath leaves room for the suffix under which dpkg unpacks each file.
func checkPath(name string) error {
	const (
		longestPart = 255
		suffix      = len(".dpkg-new")
	)
	if strings.Contains(name, "\n") {
		return fmt.Errorf("the path %s holds a newline", quote(name))
	}
	isTooLong := len(name)+suffix > filelist.MaxPathLength
	for part := range strings.SplitSeq(name, "/") {
		if len(part)+suffix > longestPart {
			isTooLong = true
		}
	}
	if isTooLong {
		return fmt.Errorf("the path %s is too long for Linux", quote(name))
	}
	return nil
}

func quote(text string) string { return prose.Excerpt([]byte(text)) }
