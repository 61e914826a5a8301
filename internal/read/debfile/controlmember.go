package debfile

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

// The limits on a control member, after decompression.
const (
	maxControlMember = 2 * filelist.MaxListSize
	maxControlFile   = 8 << 20
)

// Space is what dpkg counts as white space.
const Space = " \t\n\v\f\r"

// readControlMember returns the control file, and notes the rest in d.
func (d *Archive) readControlMember(file io.ReaderAt, m member) ([]byte, error) {
	d.judgeCompression(file, m)
	plain, err := decompress.Member(m.in(file))
	if err != nil {
		return nil, input.Damaged(err)
	}
	defer plain.Close()
	d.lists = &controlLists{}
	texts, err := d.readControlFiles(&input.Bounded{Src: plain, Left: maxControlMember, Err: input.PastLimit(maxControlMember>>20, "MiB in it")})
	if err != nil {
		return nil, err
	}
	control, found := texts["control"]
	if !found {
		return nil, errors.New("it has no control file")
	}
	d.lists.md5sums, d.lists.preinst = texts["md5sums"], texts["preinst"]
	d.Refuse(eachLine("conffiles", texts["conffiles"], longestConffile, d.lists.addConffile))
	d.Refuse(eachLine("triggers", texts["triggers"], longestTrigger, checkTrigger))
	for _, script := range []string{"preinst", "postinst"} {
		if dosScript.MatchString(texts[script]) {
			d.Refuse(fmt.Errorf("its %s cannot be started, since its lines end in CRLF", script))
		}
	}
	return []byte(control), nil
}

// dosScript matches one whose interpreter's name ends in a carriage return.
var dosScript = regexp.MustCompile(`^#! *[^ \t\n]+\r\n`)

// readControlFiles returns, by name, the files that bear on an installation.
func (d *Archive) readControlFiles(src io.Reader) (map[string]string, error) {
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
		switch limit := int64(maxControlFile); {
		case name == "" || name == "." || header.Typeflag == tar.TypeXGlobalHeader:
		case nested || header.Typeflag == tar.TypeDir:
			d.Refuse(fmt.Errorf("its control member holds the directory %s", prose.Excerpt([]byte(name))))
		case len(name) > longestName && !strings.Contains(name, "."): // dpkg passes over those with a dot
			d.Refuse(fmt.Errorf("the name %s in its control member is too long", prose.Excerpt([]byte(name))))
		case name == "control" && header.Size > limit:
			return nil, fmt.Errorf("the control file is larger than the limit of %d MiB", maxControlFile>>20)
		case name == "postinst" || name == "preinst": // some have a whole installer attached
			if texts[name], err = input.ReadString(archive, min(header.Size, limit)); err != nil {
				return nil, err
			}
		case header.Size > filelist.MaxListSize:
			return nil, filelist.ErrLargeList
		case slices.Contains([]string{"control", "md5sums", "conffiles", "triggers"}, name):
			if texts[name], err = input.ReadString(archive, header.Size); err != nil {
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
			err = ErrNoNewline
		default:
			err = judge(line)
		}
		if err != nil {
			return LineFault(file, number, err)
		}
	}
	return nil
}

// ErrNoNewline is for a file of the control member that ends within a line.
var ErrNoNewline = errors.New("the final newline is missing")

// LineFault gives a fault its place in a file of the control member.
func LineFault(file string, line int, err error) error {
	return fmt.Errorf("line %d of its %s file: %w", line, file, err)
}

func (l *controlLists) addConffile(line string) error {
	line = strings.TrimRight(line, Space)
	switch name, removed := strings.CutPrefix(line, "remove-on-upgrade "); {
	case line == "":
	case !strings.HasPrefix(name, "/"):
		return fmt.Errorf("%s is not an absolute path", prose.Excerpt([]byte(line)))
	case removed:
		l.removed = append(l.removed, filelist.Rooted(name))
	default:
		l.conffiles = append(l.conffiles, filelist.Rooted(name))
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
