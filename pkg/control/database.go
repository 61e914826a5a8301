package control

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/internal/util/textfile"
)

// ReadStatusFile reads installed packages from dpkg's status file, and then
// from the updates/ journal that an interrupted dpkg leaves beside it. The
// arch file there gives [List.Architectures].
//
// If path is a directory, such as the status.d of a minimal container image,
// its files are read, and a stanza without Status counts as installed.
func (r Reader) ReadStatusFile(path string) (*List, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fileError(path, err)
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
	if list.architectures, err = readArchFile(filepath.Join(filepath.Dir(path), "arch")); err != nil {
		return nil, err
	}
	return list, nil
}

// readArchFile reads what "dpkg --add-architecture" writes: one name a line.
func readArchFile(path string) ([]Arch, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer file.Close()
	lines, err := textfile.ReadLines(file)
	if err != nil {
		return nil, fileError(path, err)
	}
	architectures := []Arch{}
	for i, line := range lines {
		name := []byte(textfile.Uncomment(line))
		if span(name, isNameByte) < len(name) {
			return nil, &SyntaxError{File: path, Line: i + 1, Err: fmt.Errorf("%s is not an architecture", prose.Excerpt(name))}
		}
		if len(name) > 0 {
			architectures = append(architectures, Arch(name))
		}
	}
	return architectures, nil
}

func isJournalEntry(name string) bool { return strings.Trim(name, "0123456789") == "" }

func (r Reader) readStatusDir(dir string) (*List, error) {
	if _, err := os.Stat(filepath.Join(dir, "status")); err == nil { // dpkg's own directory
		return r.ReadStatusFile(filepath.Join(dir, "status"))
	}
	packages, err := r.readEach(dir, func(name string) bool {
		return !strings.HasPrefix(name, ".") && !strings.HasSuffix(name, ".md5sums")
	}, indexForm)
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
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fs.ErrNotExist
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fileError(dir, err)
	}
	var packages []*Package
	var errs []error
	for _, entry := range entries {
		if !entry.IsDir() && wanted(entry.Name()) {
			list, err := r.readPath(filepath.Join(dir, entry.Name()), &parser{shared: &details{}, form: form})
			packages, errs = append(packages, list.slice()...), append(errs, err)
		}
	}
	return packages, joinErrors(errs)
}
