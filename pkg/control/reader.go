package control

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/logging"
)

// A Reader reads packages. The zero value keeps every field and is silent.
type Reader struct {
	// Lean drops the fields for which Package has no place of its own, so
	// that [Package.Field] finds only the checksums other than SHA256. It
	// is several times faster.
	Lean bool
	// Fields names those that a lean Reader keeps all the same.
	Fields []string
	// LikeApt turns the faults in an index's stanzas into warnings. An odd stanza is
	// read as apt reads it, or is skipped if dpkg could not install it.
	LikeApt bool
	// Skim only finds the stanzas of an index, for [Scope.Parse]. Until that is
	// called, a plain file stays open.
	Skim bool
	// Logger is warned of input that can be read but that dpkg will refuse.
	Logger logrus.FieldLogger
	// Progress, if set, is called after each .deb file, one call at a time.
	Progress func(done, total int)
	// Locate, if set, says where an index, a status file or a file beside that
	// really is, as for a system under another root.
	Locate func(path string) string
}

// ReadFile reads new packages from an index, a .deb file or a directory of
// .deb files, with the zero [Reader].
func ReadFile(path string) (*List, error) { return Reader{}.ReadFiles(path) }

// ReadStatusFile reads installed packages with the zero [Reader].
func ReadStatusFile(path string) (*List, error) { return Reader{}.ReadStatusFile(path) }

// Read reads an index, which may be compressed. Errors call it name.
func (r Reader) Read(src io.Reader, name string) (*List, error) {
	return r.read(src, name, r.indexParser(name, ""))
}

// ReadStatus is like Read, but every stanza must have a Status field.
func (r Reader) ReadStatus(src io.Reader, name string) (*List, error) {
	return r.read(src, name, &parser{shared: &details{}, form: statusForm})
}

// ReadFiles reads new packages from indexes, .deb files and directories, which
// are searched for .deb files to any depth.
func (r Reader) ReadFiles(paths ...string) (*List, error) {
	list := &List{}
	var debs []debFile
	var errs []error
	for _, path := range paths {
		if IsDebOrDir(path) {
			found, err := findDebs(path)
			debs = append(debs, found...)
			errs = append(errs, err)
			continue
		}
		index, err := r.readPath(path, r.indexParser(path, filepath.Dir(path)))
		list.Merge(index)
		errs = append(errs, err)
		if list.Len()+list.unparsed > maxPackages {
			return nil, &SyntaxError{File: path, Err: errTooManyPackages}
		}
	}
	packages, debErrs := r.readDebs(debs)
	if err := joinErrors(append(errs, debErrs...)); err != nil {
		return nil, err
	}
	list.Add(packages...)
	return list, nil
}

func (r Reader) indexParser(name, dir string) *parser {
	p := &parser{shared: &details{dir: dir, index: name}, skims: r.Skim}
	if r.LikeApt {
		p.form = aptForm
	}
	return p
}

func (r Reader) readPath(path string, p *parser) (*List, error) {
	path = r.locate(path)
	file, err := os.Open(path)
	if err != nil {
		return nil, input.FileError(path, err)
	}
	defer file.Close()
	return r.read(file, path, p)
}

func (r Reader) read(src io.Reader, name string, template *parser) (*List, error) {
	template.lean = r.Lean
	template.keepFields = r.Fields
	if template.skims {
		template.file = reopen(src)
	}
	result, err := parseStream(src, name, template)
	if err == nil {
		err = r.report(name, result)
	}
	if err != nil {
		template.file.Close() // nil is no fault
		return nil, err
	}
	if template.skims {
		file := &skimmedFile{name: name, reader: r, parser: template, outlines: result.outlines}
		return &List{skimmed: []*skimmedFile{file}, unparsed: result.tally.packages}, nil
	}
	list := &List{packages: result.packages[:0]} // filled in place
	list.Add(result.packages...)
	if repeats := len(result.packages) - list.Len(); repeats > 0 {
		r.warnf("%s: %d of its stanzas repeat a package; as in dpkg, the last one counts", name, repeats)
	}
	return list, nil
}

func (r Reader) warnf(format string, args ...any) { logging.OrSilent(r.Logger).Warnf(format, args...) }

// report logs the warnings of a parse, and returns its errors.
func (r Reader) report(name string, result parsed) error {
	for _, warning := range result.warnings[:min(len(result.warnings), maxErrors)] {
		warning.File = name
		r.warnf("%v", &warning)
	}
	var errs []error
	for _, err := range result.errors {
		err.File = name
		errs = append(errs, &err)

		// If it is the wrong file, every other stanza would have the same fault.
		_, isWrongFile := errors.AsType[input.WrongFile](err.Err)
		isNoStatusFile := errors.Is(err.Err, ErrNoStatus) && len(result.packages) == 0
		if isWrongFile || isNoStatusFile {
			break
		}
	}
	return joinErrors(errs)
}

// ParsePackage reads one package from a stanza, or from what "dpkg --info" or
// "dpkg --status" prints.
func ParsePackage(text string) (*Package, error) {
	return Reader{}.parseOne([]byte(withoutInfoHeader(text)), "package text", "")
}

func (r Reader) parseOne(text []byte, name, dir string) (*Package, error) {
	p := parser{lean: r.Lean, keepFields: r.Fields, single: true, shared: &details{dir: dir}}
	result := p.parse(text)
	if err := r.report(name, result); err != nil {
		return nil, err
	}
	if len(result.packages) != 1 {
		return nil, &SyntaxError{File: name, Err: fmt.Errorf("expected one package, found %d", len(result.packages))}
	}
	return result.packages[0], nil
}

// withoutInfoHeader undoes the layout of "dpkg --info": a header, in the user's
// language, and then the stanza indented by one space.
func withoutInfoHeader(text string) string {
	lower := "\n" + strings.ToLower(text)
	isIndented := strings.Contains(lower, "\n package:") && !strings.Contains(lower, "\npackage:")
	if !isIndented {
		return text
	}
	var stanza strings.Builder
	inHeader := true
	for line := range strings.Lines(text) {
		line = strings.TrimPrefix(line, " ")
		nameEnd := span([]byte(line), fieldNameBytes)
		if nameEnd > 0 && strings.HasPrefix(line[nameEnd:], ":") {
			inHeader = false
		}
		if inHeader {
			line = "\n" // keeps the line numbers of errors true
		}
		stanza.WriteString(line)
	}
	return stanza.String()
}
