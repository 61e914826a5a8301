package control

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
	"pkg-order/internal/util/textfile"
)

// ReadSources reads source packages from Sources indexes, .dsc files,
// debian/control files, and directories that hold any of these. It checks no
// signature. The version for debian/control is that of the changelog beside it.
func (r Reader) ReadSources(paths ...string) (sources []*Source, err error) {
	var errs []error
	for _, path := range paths {
		files, err := findSources(path)
		errs = append(errs, err)
		for _, name := range files {
			more, err := r.readSourceFile(name)
			sources = append(sources, more...)
			errs = append(errs, err)
			if len(sources) > maxPackages {
				return nil, &SyntaxError{File: name, Err: errTooManyPackages}
			}
		}
	}
	if err := joinErrors(errs); err != nil {
		return nil, err
	}
	return sources, nil
}

func (r Reader) readSourceFile(path string) ([]*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, input.FileError(path, err)
	}
	defer file.Close()
	return r.readSources(file, path, &sourceParser{filename: path})
}

// ReadSourcesFrom is like ReadSources for one stream. Errors call it name.
func (r Reader) ReadSourcesFrom(src io.Reader, name string) ([]*Source, error) {
	return r.readSources(src, name, &sourceParser{})
}

func (r Reader) readSources(src io.Reader, name string, p *sourceParser) ([]*Source, error) {
	text, err := openSourceText(src, name)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	p.changelog = func(source string) (Version, error) {
		version, err := changelogVersion(p.filename)
		if errors.Is(err, fs.ErrNotExist) {
			r.warnf("%s: there is no changelog beside it, so the version of %s is taken to be 0", name, source)
			return "0", nil
		}
		return version, err
	}
	p.parseStream(text)
	if err := r.report(name, p.result); err != nil {
		return nil, err
	}
	return p.sources, nil
}

func (p *sourceParser) parseStream(text io.Reader) {
	c := cutter{src: text}
	for !c.done && !p.hasGivenUp() {
		p.parseBlock(c.next())
		if len(p.sources) > maxFilePackages {
			c.stop(input.PastLimit(maxFilePackages, "packages"))
		}
	}
	// Directory is among the last fields of a stanza. So it tells a cut-off index
	// from one that only lacks its last newline.
	hasDirectory := func(s *Source) bool { return strings.Contains(s.Filename, "/") }
	switch {
	case c.err != nil:
		p.fail(p.scanner.line+1, c.err)
	case c.endsMidLine() && onlyLastLacks(p.sources, hasDirectory):
		p.fail(p.scanner.line, errCutOff)
	}
}

var changelogHeading = regexp.MustCompile(`^\S+ +\(([^()\s]+)\)`)

// changelogVersion returns the version of the latest entry beside a control file.
func changelogVersion(control string) (Version, error) {
	if control == "" {
		return "", fs.ErrNotExist
	}
	path := filepath.Join(filepath.Dir(control), "changelog")
	file, err := os.Open(path)
	if err != nil {
		return "", input.FileError(path, err)
	}
	defer file.Close()
	text, _ := textfile.Decode(file)
	line, number := firstLineOfText(text)
	heading := changelogHeading.FindSubmatch(line)
	if heading == nil || !hasOnly(heading[1], versionBytes) || checkVersion(heading[1]) != nil {
		err := fmt.Errorf(`expected "name (version)", found %s`, prose.Excerpt(line))
		return "", &SyntaxError{File: path, Line: number, Err: err}
	}
	return Version(heading[1]), nil
}

// firstLineOfText passes over blank lines and comments. If all are such, it returns the last.
func firstLineOfText(text io.Reader) (line []byte, number int) {
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		number++
		line = trimSpace(lines.Bytes())
		if len(line) > 0 && line[0] != '#' {
			break
		}
	}
	return line, number
}

// openSourceText is like decompress.Text, but takes a signed file too.
func openSourceText(src io.Reader, name string) (io.ReadCloser, error) {
	buffered := bufio.NewReader(src)
	rawHead, _ := buffered.Peek(buffered.Size()) // an error comes again
	_, head := textfile.Decode(bytes.NewReader(rawHead))
	if !textfile.IsSigned(string(head)) {
		return decompress.Text(buffered, name)
	}
	decoded, _ := textfile.Decode(buffered)
	signed, err := io.ReadAll(io.LimitReader(decoded, maxStanzaSize))
	if err != nil {
		return nil, input.FileError(name, err)
	}
	lines, whole := textfile.WithoutSignature(strings.Split(string(signed), "\n"))
	if !whole {
		err := errors.New("the signed file ends before its signature; fetch or copy it again")
		return nil, &SyntaxError{File: name, Line: countLines(signed), Err: err}
	}
	return io.NopCloser(strings.NewReader(strings.Join(lines, "\n") + "\n")), nil
}

var sourcesIndex = regexp.MustCompile(`Sources(\.(gz|xz|bz2|zstd?|lz4|lzma))?$`)

func hasSourceName(path string) bool {
	isControlFile := filepath.Base(path) == "control" && filepath.Base(filepath.Dir(path)) == "debian"
	return isControlFile || strings.HasSuffix(path, ".dsc") || sourcesIndex.MatchString(path)
}

// findSources returns the files to read for a path. It does not look further into
// a directory that has debian/control, where tests may keep such files.
func findSources(root string) ([]string, error) {
	if !isDir(root) {
		return []string{root}, nil
	}
	var found []string
	err := walk(root, func(path string, entry fs.DirEntry) error {
		control := filepath.Join(path, "debian", "control")
		isSourceTree := !entry.Type().IsRegular() && isRegular(control) // or a link to one
		switch {
		case isSourceTree:
			found = append(found, control)
			if entry.IsDir() {
				return filepath.SkipDir
			}
		case hasSourceName(path) && isRegular(path):
			found = append(found, path)
		}
		return nil
	})
	if len(found) == 0 && err == nil {
		err = input.FileError(root, errors.New("the directory holds no Sources index, .dsc file or debian/control"))
	}
	return found, err
}

// IsSource reports whether path names source packages: a file by its name or its
// first stanza, or a directory that holds some and no .deb file. It reads nothing
// from a pipe.
func IsSource(path string) bool {
	if isDir(path) {
		if debs, _ := findDebs(path); len(debs) > 0 {
			return false
		}
		sources, _ := findSources(path)
		return len(sources) > 0
	}
	return hasSourceName(path) || isRegular(path) && opensWithSource(path)
}

func opensWithSource(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	text, err := openSourceText(file, path)
	if err != nil {
		return false
	}
	defer text.Close()
	c := cutter{src: text}
	s := scanner{text: c.next(), fault: func(int, error) {}}
	return s.scan() && isSourceStanza(&s.stanza)
}
