package control

import (
	"archive/tar"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
)

// freePayload is how large a payload may be however well it shrinks, as an empty
// disk image does. Past that, it may be maxExpansion times its member.
const freePayload = 1 << 30

var errLargePayload = limitError(fmt.Sprintf("it expands to more than the limit of %d GiB plus %d times its size", freePayload>>30, maxExpansion))

// A payloadReader lists a data member, and judges it as dpkg's own tar reader does.
type payloadReader struct {
	src     *boundedReader
	archive *tar.Reader
	files   []File
	places  map[string]int // in files, by path
	length  int            // of all paths
	buffer  []byte
}

func (d *debDetails) readPayload(file io.ReaderAt) ([]File, error) {
	files, err := d.listPayload(file)
	if err != nil {
		return nil, fmt.Errorf("in its member %q: %w", d.data.name, err)
	}
	return files, nil
}

func (d *debDetails) listPayload(file io.ReaderAt) ([]File, error) {
	plain, err := d.data.open(file)
	if err != nil {
		return nil, damaged(err)
	}
	defer plain.Close()
	src := &boundedReader{plain, freePayload + maxExpansion*d.data.size, errLargePayload}
	r := payloadReader{src: src, archive: tar.NewReader(src), places: make(map[string]int), buffer: make([]byte, 32<<10)}
	for entries := 0; ; entries++ {
		header, err := r.archive.Next()
		switch {
		case err == io.EOF:
			return r.files, r.finish(d.lists.removed)
		case err != nil:
			return nil, damaged(err)
		case entries > maxPaths:
			return nil, pastLimit(maxPaths, "paths")
		}
		if err := r.add(header); err != nil {
			return nil, err
		}
	}
}

func (r *payloadReader) finish(removed []string) error {
	if _, err := io.Copy(io.Discard, r.src); err != nil { // the checksum comes at the end
		return damaged(err)
	}
	for _, name := range removed {
		if _, shipped := r.places[name]; shipped {
			return fmt.Errorf("%s is shipped, though it is to be removed on upgrade", prose.Excerpt([]byte(name)))
		}
	}
	return nil
}

func (r *payloadReader) add(header *tar.Header) (err error) {
	f := File{Path: rooted(header.Name), Type: RegularFile}
	switch r.length += len(f.Path) + len(header.Linkname); {
	case len(header.PAXRecords) > 0 || header.Typeflag == tar.TypeXGlobalHeader:
		return errors.New("dpkg does not read PAX headers; make the archive in the GNU or ustar format")
	case header.Size > r.src.left:
		return errLargePayload
	case r.length > maxListSize:
		return errLargeList
	case f.Path == "":
		return nil
	}
	switch header.Typeflag {
	case tar.TypeDir:
		f.Type = Directory
	case tar.TypeSymlink:
		f.Type, f.Target = Symlink, header.Linkname
	case tar.TypeLink:
		at, found := r.places[rooted(header.Linkname)]
		if !found {
			return fmt.Errorf("%s is a hard link to a file that does not come before it", prose.Excerpt([]byte(f.Path)))
		}
		f.MD5 = r.files[at].MD5
	case tar.TypeReg:
		if strings.HasSuffix(header.Name, "/") { // as old archives have them
			f.Type = Directory
		} else if f.MD5, err = r.digest(); err != nil {
			return damaged(err)
		}
	case tar.TypeChar, tar.TypeBlock, tar.TypeFifo:
	default:
		return fmt.Errorf("%s has the tar type %q, which dpkg does not read", prose.Excerpt([]byte(f.Path)), header.Typeflag)
	}
	if at, again := r.places[f.Path]; again {
		r.files[at] = f
	} else {
		r.places[f.Path], r.files = len(r.files), append(r.files, f)
	}
	return checkPath(f.Path)
}

func (r *payloadReader) digest() (string, error) {
	sum := md5.New()
	_, err := io.CopyBuffer(sum, r.archive, r.buffer)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// checkPath leaves room for the suffix under which dpkg unpacks each file.
func checkPath(name string) error {
	const longestPart, suffix = 255, len(".dpkg-new")
	tooLong := func(part string) bool { return len(part)+suffix > longestPart }
	switch {
	case strings.Contains(name, "\n"):
		return fmt.Errorf("the path %s holds a newline", prose.Excerpt([]byte(name)))
	case len(name)+suffix > maxPathLength || tooLong(name) && slices.ContainsFunc(strings.Split(name, "/"), tooLong):
		return fmt.Errorf("the path %s is too long for Linux", prose.Excerpt([]byte(name)))
	}
	return nil
}
