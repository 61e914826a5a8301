package control

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
)

// maxControlMember bounds a control member after decompression.
const maxControlMember = 2 * maxListSize

// readControlMember returns the control file, and notes the rest in d.
func (d *debDetails) readControlMember(file io.ReaderAt, m member) ([]byte, error) {
	d.judgeCompression(file, m)
	plain, err := m.open(file)
	if err != nil {
		return nil, damaged(err)
	}
	defer plain.Close()
	d.lists = &controlLists{}
	texts, err := d.readControlFiles(&boundedReader{plain, maxControlMember, pastLimit(maxControlMember>>20, "MiB in it")})
	if err != nil {
		return nil, err
	}
	control, found := texts["control"]
	if !found {
		return nil, errors.New("it has no control file")
	}
	d.lists.md5sums, d.lists.preinst = texts["md5sums"], texts["preinst"]
	d.refuse(eachLine("conffiles", texts["conffiles"], longestConffile, d.lists.addConffile))
	d.refuse(eachLine("triggers", texts["triggers"], longestTrigger, checkTrigger))
	for _, script := range []string{"preinst", "postinst"} {
		if dosScript.MatchString(texts[script]) {
			d.refuse(fmt.Errorf("its %s cannot be started, since its lines end in CRLF", script))
		}
	}
	return []byte(control), nil
}

// dosScript matches one whose interpreter's name ends in a carriage return.
var dosScript = regexp.MustCompile(`^#! *[^ \t\n]+\r\n`)

// readControlFiles returns, by name, the files that bear on an installation.
func (d *debDetails) readControlFiles(src io.Reader) (map[string]string, error) {
	const longestName = 100
	texts, archive := make(map[string]string), tar.NewReader(src)
	for {
		header, err := archive.Next()
		if err == io.EOF {
			_, err = io.Copy(io.Discard, src) // the checksum comes at the end
			return texts, err
		} else if err != nil {
			return nil, err
		}
		d.lists.handMade = d.lists.handMade || len(header.PAXRecords) > 0
		name, _, nested := strings.Cut(strings.TrimPrefix(path.Clean(header.Name), "/"), "/")
		switch limit := int64(maxStanzaSize); {
		case name == "" || name == "." || header.Typeflag == tar.TypeXGlobalHeader:
		case nested || header.Typeflag == tar.TypeDir:
			d.refuse(fmt.Errorf("its control member holds the directory %s", prose.Excerpt([]byte(name))))
		case len(name) > longestName && !strings.Contains(name, "."): // dpkg passes over those with a dot
			d.refuse(fmt.Errorf("the name %s in its control member is too long", prose.Excerpt([]byte(name))))
		case name == "control" && header.Size > limit:
			return nil, fmt.Errorf("the control file is larger than the limit of %d MiB", maxStanzaSize>>20)
		case name == "postinst" || name == "preinst": // some have a whole installer attached
			if texts[name], err = readString(archive, min(header.Size, limit)); err != nil {
				return nil, err
			}
		case header.Size > maxListSize:
			return nil, errLargeList
		case slices.Contains([]string{"control", "md5sums", "conffiles", "triggers"}, name):
			if texts[name], err = readString(archive, header.Size); err != nil {
				return nil, err
			}
		}
	}
}

// dpkg reads these lines, with their newlines, into buffers of a fixed size.
const (
	longestConffile = 997
	longestTrigger  = 255
)

// eachLine returns the first fault in a file of the control member.
func eachLine(file, text string, longest int, judge func(line string) error) error {
	number := 0
	for line := range strings.Lines(text) {
		var err error
		switch number++; {
		case len(line) > longest:
			err = errors.New("the line is too long")
		case !strings.HasSuffix(line, "\n"):
			err = errNoNewline
		default:
			err = judge(line)
		}
		if err != nil {
			return lineFault(file, number, err)
		}
	}
	return nil
}

var errNoNewline = errors.New("the final newline is missing")

func lineFault(file string, line int, err error) error {
	return fmt.Errorf("line %d of its %s file: %w", line, file, err)
}

func (l *controlLists) addConffile(line string) error {
	line = strings.TrimRight(line, dpkgSpace)
	switch name, removed := strings.CutPrefix(line, "remove-on-upgrade "); {
	case line == "":
	case !strings.HasPrefix(name, "/"):
		return fmt.Errorf("%s is not an absolute path", prose.Excerpt([]byte(line)))
	case removed:
		l.removed = append(l.removed, rooted(name))
	default:
		l.conffiles = append(l.conffiles, rooted(name))
	}
	return nil
}

// An interest is in a path or in a name like a package's. Any word can be activated.
var triggerLine = regexp.MustCompile(`^(|#.*|activate(-await|-noawait)?[ \t]+[!-~]+|interest(-await|-noawait)?[ \t]+((/[!-.0-~]+)+|[[:alnum:]][[:alnum:]+.-]*))$`)

func checkTrigger(line string) error {
	if line = strings.Trim(line, " \t\n"); !triggerLine.MatchString(line) {
		return fmt.Errorf(`%s is not "interest" or "activate" with one trigger`, prose.Excerpt([]byte(line)))
	}
	return nil
}

// A boundedReader fails once it has given more than it has left.
type boundedReader struct {
	src  io.Reader
	left int64
	err  error
}

func (b *boundedReader) Read(buf []byte) (int, error) {
	n, err := b.src.Read(buf)
	if b.left -= int64(n); b.left < 0 {
		return 0, b.err
	}
	return n, err
}
