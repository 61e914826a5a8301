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
	"slices"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/logging"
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
			sources, errs = append(sources, more...), append(errs, err)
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
			logging.OrSilent(r.Logger).Warnf("%s: there is no changelog beside it, so the version of %s is taken to be 0", name, source)
			return "0", nil
		}
		return version, err
	}
	c := cutter{src: text}
	for !c.done && len(p.result.errors) <= maxErrors {
		if p.parseBlock(c.next()); len(p.sources) > maxFilePackages {
			c.done, c.err = true, input.PastLimit(maxFilePackages, "packages")
		}
	}
	if c.err != nil {
		p.fail(p.scanner.line+1, c.err)
	} else if len(trimSpace(c.lastLine)) > 0 && lastAloneLacksDirectory(p.sources) {
		p.fail(p.scanner.line, errCutOff)
	}
	if err := r.report(name, p.result); err != nil {
		return nil, err
	}
	return p.sources, nil
}

// lastAloneLacksDirectory tells a cut-off index from one that only lacks its last
// newline. Directory is among the last fields of a stanza.
func lastAloneLacksDirectory(sources []*Source) bool {
	first := slices.IndexFunc(sources, func(s *Source) bool { return !strings.Contains(s.Filename, "/") })
	return first > 0 && first == len(sources)-1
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
	at, line := 0, []byte(nil)
	for lines := bufio.NewScanner(text); (len(line) == 0 || line[0] == '#') && lines.Scan(); at++ {
		line = trimSpace(lines.Bytes())
	}
	heading := changelogHeading.FindSubmatch(line)
	if heading == nil || span(heading[1], isVersionByte) < len(heading[1]) || checkVersion(heading[1]) != nil {
		return "", &SyntaxError{File: path, Line: at, Err: fmt.Errorf(`expected "name (version)", found %s`, prose.Excerpt(line))}
	}
	return Version(heading[1]), nil
}

// openSourceText is like decompress.Text, but takes a signed file too.
func openSourceText(src io.Reader, name string) (io.ReadCloser, error) {
	buffered := bufio.NewReader(src)
	head, _ := buffered.Peek(buffered.Size()) // an error comes again
	if _, head = textfile.Decode(bytes.NewReader(head)); !textfile.IsSigned(string(head)) {
		return decompress.Text(buffered, name)
	}
	decoded, _ := textfile.Decode(buffered)
	signed, err := io.ReadAll(io.LimitReader(decoded, maxStanzaSize))
	if err != nil {
		return nil, input.FileError(name, err)
	}
	lines, whole := textfile.WithoutSignature(strings.Split(string(signed), "\n"))
	if !whole {
		return nil, &SyntaxError{File: name, Line: bytes.Count(signed, []byte("\n")), Err: errors.New("the signed file ends before its signature; fetch or copy it again")}
	}
	return io.NopCloser(strings.NewReader(strings.Join(lines, "\n") + "\n")), nil
}

var sourcesIndex = regexp.MustCompile(`Sources(\.(gz|xz|bz2|zstd?|lz4|lzma))?$`)

func hasSourceName(path string) bool {
	return strings.HasSuffix(path, ".dsc") || sourcesIndex.MatchString(path) ||
		filepath.Base(path) == "control" && filepath.Base(filepath.Dir(path)) == "debian"
}

// findSources returns the files to read for a path. It does not look further into
// a directory that has debian/control, where tests may keep such files.
func findSources(root string) (found []string, err error) {
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return []string{root}, nil
	}
	var errs []error
	// The trailing slash makes WalkDir follow a root that is a link.
	_ = filepath.WalkDir(filepath.Clean(root)+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch control := filepath.Join(path, "debian", "control"); {
		case err != nil:
			errs = append(errs, input.FileError(path, err))
		case !entry.Type().IsRegular() && isRegular(control):
			if found = append(found, control); entry.IsDir() {
				return filepath.SkipDir
			}
		case hasSourceName(path) && isRegular(path):
			found = append(found, path)
		}
		return nil
	})
	if len(found) == 0 && len(errs) == 0 {
		return nil, input.FileError(root, errors.New("the directory holds no Sources index, .dsc file or debian/control"))
	}
	return found, joinErrors(errs)
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// IsSource reports whether path names source packages: a file by its name or its
// first stanza, or a directory that holds some and no .deb file. It reads nothing
// from a pipe.
func IsSource(path string) bool {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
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
