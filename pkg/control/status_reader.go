package control

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/textfile"
)

// ReadStatusFile reads installed packages from dpkg's status file, and then
// from the updates/ journal that an interrupted dpkg leaves beside it. The
// arch file there gives [List.Architectures].
//
// If path is a directory, such as the status.d of a minimal container image,
// its files are read, and a stanza without Status counts as installed.
func (r Reader) ReadStatusFile(path string) (*List, error) {
	info, err := os.Stat(r.locate(path))
	if err != nil {
		return nil, input.FileError(path, err)
	}
	if info.IsDir() {
		return r.readStatusDir(path)
	}
	list, err := r.readPath(path, &parser{shared: &details{}, form: statusForm})
	if err != nil || !info.Mode().IsRegular() {
		return list, err
	}
	journal, err := r.readEach(filepath.Join(filepath.Dir(path), "updates"), isJournalEntry, statusForm)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	list.Add(journal...)
	list.architectures = readArchFile(r.locate(filepath.Join(filepath.Dir(path), "arch")))
	database := r.findDatabase(path)
	for p := range list.All() {
		p.details.database = database
	}
	return list, nil
}

func (r Reader) locate(path string) string {
	if r.Locate == nil {
		return path
	}
	return r.Locate(path)
}

// readArchFile reads what "dpkg --add-architecture" writes: one name a line. It
// returns nil for any other file that happens to be called "arch".
func readArchFile(path string) []Arch {
	const largest = 64 << 10
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > largest {
		return nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	lines, err := textfile.ReadLines(bytes.NewReader(text))
	if err != nil {
		return nil
	}
	architectures := []Arch{}
	for _, line := range lines {
		name := []byte(textfile.Uncomment(line))
		if !hasOnly(name, nameBytes) {
			return nil
		}
		if len(name) > 0 {
			architectures = append(architectures, Arch(name))
		}
	}
	return architectures
}

func isJournalEntry(name string) bool { return strings.Trim(name, "0123456789") == "" }

// isStatusPart reports whether a file in a status.d directory holds stanzas.
func isStatusPart(name string) bool {
	return !strings.HasPrefix(name, ".") && !strings.HasSuffix(name, ".md5sums")
}

func (r Reader) readStatusDir(dir string) (*List, error) {
	if _, err := os.Stat(r.locate(filepath.Join(dir, "status"))); err == nil { // dpkg's own directory
		return r.ReadStatusFile(filepath.Join(dir, "status"))
	}
	packages, err := r.readEach(dir, isStatusPart, indexForm)
	if err != nil {
		return nil, err
	}
	list := &List{}
	for _, p := range packages {
		if p.Status.State == NoState {
			p.Status.State = Installed
		}
		list.Add(p)
	}
	return list, nil
}

// readEach reads the wanted files in dir, in order of name.
func (r Reader) readEach(dir string, wanted func(name string) bool, form form) ([]*Package, error) {
	info, err := os.Stat(r.locate(dir))
	if err == nil && !info.IsDir() {
		return nil, fs.ErrNotExist
	}
	entries, err := os.ReadDir(r.locate(dir))
	if err != nil {
		return nil, input.FileError(dir, err)
	}
	var packages []*Package
	var errs []error
	for _, entry := range entries {
		if entry.IsDir() || !wanted(entry.Name()) {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		info, err := os.Stat(r.locate(path))
		if err == nil && !info.Mode().IsRegular() { // a pipe would wait for ever
			errs = append(errs, input.FileError(path, input.ErrNotRegular))
			continue
		}
		list, err := r.readPath(path, &parser{shared: &details{}, form: form})
		packages = append(packages, list.slice()...)
		errs = append(errs, err)
	}
	return packages, joinErrors(errs)
}
