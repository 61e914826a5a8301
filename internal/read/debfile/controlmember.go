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
	tooLarge := input.PastLimit(maxControlMember>>20, "MiB in it")
	texts, err := d.readControlFiles(&input.Bounded{Src: plain, Left: maxControlMember, Err: tooLarge})
	if err != nil {
		return nil, err
	}
	control, found := texts["control"]
	if !found {
		return nil, errors.New("it has no control file")
	}
	d.lists.md5sums = texts["md5sums"]
	d.lists.preinst = texts["preinst"]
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
	texts := make(map[string]string)
	archive := tar.NewReader(src)
	for {
		header, err := archive.Next()
		if err == io.EOF {
			_, err = io.Copy(io.Discard, src) // the checksum comes at the end
			return texts, err
		}
		if err != nil {
			return nil, err
		}
		if len(header.PAXRecords) > 0 {
			d.lists.handMade = true
		}
		name, refusal := controlFileName(header)
		d.Refuse(refusal)
		if name == "" {
			continue
		}
		size, err := sizeToRead(name, header.Size)
		if err != nil {
			return nil, err
		}
		if slices.Contains(neededFiles, name) {
			texts[name], err = input.ReadString(archive, size)
		}
		if err != nil {
			return nil, err
		}
	}
}

var neededFiles = []string{"control", "md5sums", "conffiles", "triggers", "preinst", "postinst"}

// controlFileName returns the name of an entry of the control member. It returns ""
// for one that is no file of it, and with that any reason that dpkg has to refuse it.
func controlFileName(header *tar.Header) (name string, refusal error) {
	const longestName = 100
	name, _, isNested := strings.Cut(strings.TrimPrefix(path.Clean(header.Name), "/"), "/")
	switch {
	case name == "" || name == "." || header.Typeflag == tar.TypeXGlobalHeader:
		return "", nil
	case isNested || header.Typeflag == tar.TypeDir:
		return "", fmt.Errorf("its control member holds the directory %s", quote(name))
	case len(name) > longestName && !strings.Contains(name, "."): // dpkg passes over those with a dot
		return "", fmt.Errorf("the name %s in its control member is too long", quote(name))
	}
	return name, nil
}

// sizeToRead holds a file of the control member to its limit.
func sizeToRead(name string, size int64) (int64, error) {
	switch {
	case name == "preinst" || name == "postinst": // some have a whole installer attached
		return min(size, maxControlFile), nil
	case name == "control" && size > maxControlFile:
		return 0, fmt.Errorf("the control file is larger than the limit of %d MiB", maxControlFile>>20)
	case size > filelist.MaxListSize:
		return 0, filelist.ErrLargeList
	}
	return size, nil
}

// The lines of a triggers file. An interest is in a path or in a name like a
// package's. Any word can be activated.
const (
	triggerPath  = `(/[!-.0-~]+)+`
	triggerName  = `[[:alnum:]][[:alnum:]+.-]*`
	interestLine = `interest(-await|-noawait)?[ \t]+(` + triggerPath + `|` + triggerName + `)`
	activateLine = `activate(-await|-noawait)?[ \t]+[!-~]+`
)

var triggerLine = regexp.MustCompile(`^(|#.*|` + activateLine + `|` + interestLine + `)$`)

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
		number++
		switch {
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
	if line == "" {
		return nil
	}
	name, removed := strings.CutPrefix(line, "remove-on-upgrade ")
	switch {
	case !strings.HasPrefix(name, "/"):
		return fmt.Errorf("%s is not an absolute path", quote(line))
	case removed:
		l.removed = append(l.removed, filelist.Rooted(name))
	default:
		l.conffiles = append(l.conffiles, filelist.Rooted(name))
	}
	return nil
}

func checkTrigger(line string) error {
	line = strings.Trim(line, " \t\n")
	if !triggerLine.MatchString(line) {
		return fmt.Errorf(`%s is not "interest" or "activate" with one trigger`, quote(line))
	}
	return nil
}
