package debfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"pkg-order/internal/read/decompress"
)

// A .deb file is an ar archive of debian-binary, control.tar and data.tar. dpkg
// passes over members whose names begin with "_", and over all after the last.
const (
	arMagic       = "!<arch>\n"
	oldMagic      = "0.939000\n"
	arHeaderSize  = 60
	controlMember = "control.tar"
	dataMember    = "data.tar"
)

var (
	errNoDeb      = errors.New("this is not a .deb file; fetch or copy it again")
	errDebCut     = errors.New("the .deb file is cut off; fetch or copy it again")
	errDebDamaged = errors.New("the .deb file is damaged; fetch or copy it again")

	// dpkg takes these two forms.
	errSplit     = errors.New(`this is a part of a split .deb file; join the parts with "dpkg-split --join"`)
	errOldFormat = errors.New(`this .deb file has the format from before 1995; build it again with dpkg-deb`)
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

// HasMagic reports whether a file begins as a .deb file does.
func HasMagic(file io.ReaderAt) bool {
	return string(member{size: int64(len(arMagic))}.head(file)) == arMagic
}

// memberAt reads a header. go-debian's reader would also want dates and owners
// to be numbers, which dpkg never looks at.
func (d *Archive) memberAt(file io.ReaderAt, offset int64) (member, error) {
	header := make([]byte, arHeaderSize)
	if n, _ := file.ReadAt(header, offset); n < arHeaderSize {
		return member{}, errDebCut
	}
	name := strings.TrimRight(string(header[:16]), " ")
	digits := strings.TrimSpace(string(header[48:58]))
	endMark := string(header[58:])
	size, err := strconv.ParseUint(digits, 10, 63)
	if err != nil || endMark != "`\n" {
		return member{}, errDebDamaged
	}
	m := member{name: strings.TrimSuffix(name, "/"), offset: offset + arHeaderSize, size: int64(size)}
	if m.offset+m.size > d.Size {
		return member{}, errDebCut
	}
	return m, nil
}

// memberAfter reads the next header, which begins at an even offset.
func (d *Archive) memberAfter(file io.ReaderAt, m member) (member, error) {
	return d.memberAt(file, m.offset+m.size+m.size%2)
}

// readFirstMember makes sure that the file is a .deb file.
func (d *Archive) readFirstMember(file io.ReaderAt) (member, error) {
	if head := (member{size: d.Size}).head(file); bytes.HasPrefix(head, []byte(oldMagic)) {
		return member{}, errOldFormat
	}
	if !HasMagic(file) {
		return member{}, errNoDeb
	}
	m, err := d.memberAt(file, int64(len(arMagic)))
	if err != nil {
		return member{}, err
	}
	if m.name == "debian-split" {
		return member{}, errSplit
	}
	if m.name != "debian-binary" {
		return member{}, errNoDeb
	}
	if head := m.head(file); !isFormat2(head) {
		d.Refuse(fmt.Errorf(`its member "debian-binary" holds %q, and not "2.0" and a newline`, head))
	}
	return m, nil
}

// readMembers returns the control file. Of the data member it reads only the
// beginning. An error means that there is no package to speak of; what dpkg
// would refuse besides is noted in d.
func (d *Archive) readMembers(file io.ReaderAt) (control []byte, err error) {
	m, err := d.readFirstMember(file)
	if err != nil {
		return nil, err
	}
	for {
		m, err = d.memberAfter(file, m)
		if err != nil {
			return nil, err
		}
		isControl := strings.HasPrefix(m.name, controlMember)
		isData := strings.HasPrefix(m.name, dataMember)
		switch {
		case isControl && control != nil:
			d.Refuse(errors.New("it has two control members"))
		case isControl:
			control, err = d.readControlMember(file, m)
			if err != nil {
				return nil, fmt.Errorf("cannot read its member %q: %w", m.name, err)
			}
		case isData && control == nil:
			return nil, errors.New("the .deb file has no control member")
		case isData:
			d.data = m
			d.judgeCompression(file, m)
			return control, nil
		case !strings.HasPrefix(m.name, "_"):
			const fault = "its member %q comes before the data member, and its name does not begin with an underscore"
			d.Refuse(fmt.Errorf(fault, m.name))
		}
	}
}

// judgeCompression holds a member's contents against the suffix of its name, by
// which dpkg goes.
func (d *Archive) judgeCompression(file io.ReaderAt, m member) {
	known := []decompress.Format{decompress.Plain, decompress.Gzip, decompress.XZ, decompress.Zstd}
	if strings.HasPrefix(m.name, dataMember) {
		known = append(known, decompress.Bzip2, decompress.LZMA)
	}
	_, suffix, _ := strings.Cut(m.name, ".tar")
	named := decompress.Format(suffix)
	if named == decompress.Zstd {
		d.Zstd = true
	}
	actual := decompress.Detect(m.head(file))
	isPassedThrough := named == decompress.Gzip && actual == decompress.Plain // zlib does that
	switch {
	case !slices.Contains(known, named):
		d.Refuse(fmt.Errorf("dpkg knows no member %q; compress it with gzip or xz", m.name))
	case actual != named && !isPassedThrough:
		d.Refuse(fmt.Errorf("its member %q is not compressed as its name says", m.name))
	}
}

// isFormat2 reports whether debian-binary begins with "2.", a number and a newline.
func isFormat2(head []byte) bool {
	line, _, whole := strings.Cut(string(head), "\n")
	minor, is2 := strings.CutPrefix(strings.TrimLeft(line, "0"), "2.")
	return whole && is2 && minor != "" && strings.Trim(minor, "0123456789") == ""
}
