package control

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// A .deb file is an ar archive of debian-binary, control.tar and data.tar. dpkg
// passes over members whose names begin with "_", and over all after the last.
const (
	arHeaderSize  = 60
	controlMember = "control.tar"
	dataMember    = "data.tar"
)

var (
	errNoDeb      = errors.New("this is not a .deb file; fetch or copy it again")
	errDebCut     = errors.New("the .deb file is cut off; fetch or copy it again")
	errDebDamaged = errors.New("the .deb file is damaged; fetch or copy it again")

	formatVersion = regexp.MustCompile(`^0*2\.[0-9]+\n`)
)

// A member is a part of a .deb file.
type member struct {
	name         string
	offset, size int64
}

func (m member) in(file io.ReaderAt) *io.SectionReader {
	return io.NewSectionReader(file, m.offset, m.size)
}

// head returns the first bytes of a member, or as many as can be read.
func (m member) head(file io.ReaderAt) []byte {
	head := make([]byte, 32)
	n, _ := m.in(file).ReadAt(head, 0)
	return head[:n]
}

// memberAt reads a header. go-debian's reader would also want dates and owners
// to be numbers, which dpkg never looks at.
func (d *debDetails) memberAt(file io.ReaderAt, offset int64) (member, error) {
	header := make([]byte, arHeaderSize)
	if n, _ := file.ReadAt(header, offset); n < arHeaderSize {
		return member{}, errDebCut
	}
	size, err := strconv.ParseUint(strings.TrimSpace(string(header[48:58])), 10, 63)
	if err != nil || string(header[58:]) != "`\n" {
		return member{}, errDebDamaged
	}
	m := member{strings.TrimSuffix(strings.TrimRight(string(header[:16]), " "), "/"), offset + arHeaderSize, int64(size)}
	if m.offset+m.size > d.size {
		return member{}, errDebCut
	}
	return m, nil
}

// readMembers returns the control file. Of the data member it reads only the
// beginning. An error means that there is no package to speak of; what dpkg
// would refuse besides is noted in d.
func (d *debDetails) readMembers(file io.ReaderAt) (text []byte, err error) {
	if !bytes.HasPrefix(member{size: d.size}.head(file), []byte(arMagic)) {
		return nil, errNoDeb
	}
	for offset := int64(len(arMagic)); ; {
		m, err := d.memberAt(file, offset)
		if err != nil {
			return nil, err
		}
		switch first := offset == int64(len(arMagic)); {
		case first && m.name != "debian-binary":
			return nil, errNoDeb
		case first && !formatVersion.Match(m.head(file)):
			d.refuse(fmt.Errorf(`its member "debian-binary" holds %q, and not "2.0" and a newline`, m.head(file)))
		case first || strings.HasPrefix(m.name, "_"):
		case strings.HasPrefix(m.name, controlMember) && text != nil:
			d.refuse(errors.New("it has two control members"))
		case strings.HasPrefix(m.name, controlMember):
			if text, err = d.readControlMember(file, m); err != nil {
				return nil, fmt.Errorf("cannot read its member %q: %w", m.name, err)
			}
		case strings.HasPrefix(m.name, dataMember) && text == nil:
			return nil, errors.New("the .deb file has no control member")
		case strings.HasPrefix(m.name, dataMember):
			d.data = m
			d.judgeCompression(file, m)
			return text, nil
		default:
			d.refuse(fmt.Errorf("its member %q comes before the data member, and its name does not begin with an underscore", m.name))
		}
		offset = m.offset + m.size + m.size%2
	}
}

// A packing is a compression that dpkg knows by the suffix of a member's name.
type packing struct {
	magic      *regexp.Regexp // on the first bytes in hexadecimal
	forControl bool
	open       func(*bufio.Reader) (io.ReadCloser, error)
}

var packings = map[string]packing{
	".gz":   {regexp.MustCompile("^1f8b"), true, openGzipMember},
	".xz":   {regexp.MustCompile("^fd377a585a00"), true, openXZMember},
	".zst":  {regexp.MustCompile("^(28b52ffd|5.2a4d18)"), true, openZstd},
	".bz2":  {regexp.MustCompile("^425a68"), false, openBzip2},
	".lzma": {regexp.MustCompile("^5d0000"), false, openLZMA},
}

// packedAs returns the suffix that a member's contents call for.
func (m member) packedAs(file io.ReaderAt) string {
	head := fmt.Appendf(nil, "%x", m.head(file))
	for suffix, packing := range packings {
		if packing.magic.Match(head) {
			return suffix
		}
	}
	return ""
}

func (d *debDetails) judgeCompression(file io.ReaderAt, m member) {
	_, suffix, _ := strings.Cut(m.name, ".tar")
	packing, known := packings[suffix]
	d.zstd = d.zstd || suffix == ".zst"
	switch actual := m.packedAs(file); {
	case suffix != "" && (!known || !packing.forControl && strings.HasPrefix(m.name, controlMember)):
		d.refuse(fmt.Errorf("dpkg knows no member %q; compress it with gzip or xz", m.name))
	case actual != suffix && (actual != "" || suffix != ".gz"): // zlib passes plain data through
		d.refuse(fmt.Errorf("its member %q is not compressed as its name says", m.name))
	}
}

// open returns the tar archive in a member.
func (m member) open(file io.ReaderAt) (io.ReadCloser, error) {
	if packing, packed := packings[m.packedAs(file)]; packed {
		return packing.open(bufio.NewReader(m.in(file)))
	}
	return decompress(m.in(file))
}

// openXZMember ignores whatever follows the first stream, as dpkg does.
func openXZMember(src *bufio.Reader) (io.ReadCloser, error) {
	plain := newXZReader(src)
	plain.decoder.Multistream(false)
	return io.NopCloser(plain), nil
}

// A gzipMember ignores whatever follows a stream and is not another, as zlib does.
type gzipMember struct {
	*gzip.Reader
	src *bufio.Reader
}

func openGzipMember(src *bufio.Reader) (io.ReadCloser, error) {
	stream, err := gzip.NewReader(src)
	return gzipMember{stream, src}, err
}

func (g gzipMember) Read(buf []byte) (int, error) {
	g.Multistream(false)
	n, err := g.Reader.Read(buf)
	if err == io.EOF {
		if next, _ := g.src.Peek(2); string(next) == "\x1f\x8b" {
			err = g.Reset(g.src)
		}
	}
	return n, err
}
