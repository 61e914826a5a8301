package debfile

import (
	"archive/tar"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

// freePayload is how large a payload may be however well it shrinks, as an empty
// disk image does. Past that, it may be decompress.MaxExpansion times its member.
const freePayload = 1 << 30

var errLargePayload = input.Limit(fmt.Sprintf("it expands to more than the limit of %d GiB plus %d times its size", freePayload>>30, decompress.MaxExpansion))

// A payloadReader lists a data member, and judges it as dpkg's own tar reader does.
type payloadReader struct {
	src     *input.Bounded
	archive *tar.Reader
	files   []filelist.File
	places  map[string]int // in files, by path
	length  int            // of all paths
	buffer  []byte
}

func (d *Archive) readPayload(file io.ReaderAt) ([]filelist.File, error) {
	files, err := d.listPayload(file)
	if err != nil {
		return nil, fmt.Errorf("in its member %q: %w", d.data.name, err)
	}
	return files, nil
}

func (d *Archive) listPayload(file io.ReaderAt) ([]filelist.File, error) {
	plain, err := decompress.Member(d.data.in(file))
	if err != nil {
		return nil, input.Damaged(err)
	}
	defer plain.Close()
	src := &input.Bounded{Src: plain, Left: freePayload + decompress.MaxExpansion*d.data.size, Err: errLargePayload}
	r := payloadReader{src: src, archive: tar.NewReader(src), places: make(map[string]int), buffer: make([]byte, 32<<10)}
	for entries := 0; ; entries++ {
		header, err := r.archive.Next()
		switch {
		case err == io.EOF:
			return r.files, r.finish(d.lists.removed)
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
			return fmt.Errorf("%s is shipped, though it is to be removed on upgrade", prose.Excerpt([]byte(name)))
		}
	}
	return nil
}

func (r *payloadReader) add(header *tar.Header) (err error) {
	f := filelist.File{Path: filelist.Rooted(header.Name), Type: filelist.RegularFile}
	switch r.length += len(f.Path) + len(header.Linkname); {
	case len(header.PAXRecords) > 0 || header.Typeflag == tar.TypeXGlobalHeader:
		return errors.New("dpkg does not read PAX headers; make the archive in the GNU or ustar format")
	case header.Size > r.src.Left:
		return errLargePayload
	case r.length > filelist.MaxListSize:
		return filelist.ErrLargeList
	case f.Path == "":
		return nil
	}
	switch header.Typeflag {
	case tar.TypeDir:
		f.Type = filelist.Directory
	case tar.TypeSymlink:
		f.Type, f.Target = filelist.Symlink, header.Linkname
	case tar.TypeLink:
		at, found := r.places[filelist.Rooted(header.Linkname)]
		if !found {
			return fmt.Errorf("%s is a hard link to a file that does not come before it", prose.Excerpt([]byte(f.Path)))
		}
		f.MD5 = r.files[at].MD5
	case tar.TypeReg:
		if strings.HasSuffix(header.Name, "/") { // as old archives have them
			f.Type = filelist.Directory
		} else if f.MD5, err = r.digest(); err != nil {
			return input.Damaged(err)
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
	case len(name)+suffix > filelist.MaxPathLength || tooLong(name) && slices.ContainsFunc(strings.Split(name, "/"), tooLong):
		return fmt.Errorf("the path %s is too long for Linux", prose.Excerpt([]byte(name)))
	}
	return nil
}
