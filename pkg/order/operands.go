package order

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

const (
	systemStatus = "/var/lib/dpkg/status"
	stdinPath    = "-"
	stdinName    = "standard input"
)

// split sorts the operands into new packages and status files, to which it adds Status.
func (s Sources) split() (incoming, status []string) {
	for i, path := range s.Operands {
		if i == 0 || isIndexName(path) || control.IsDebOrDir(path) {
			incoming = append(incoming, path)
		} else {
			status = append(status, path)
		}
	}
	return incoming, append(status, s.Status...)
}

var compressionSuffixes = []string{".gz", ".xz", ".bz2", ".zst", ".zstd", ".lz4", ".lzma"}

func isIndexName(path string) bool {
	if suffix := filepath.Ext(path); slices.Contains(compressionSuffixes, suffix) {
		path = strings.TrimSuffix(path, suffix)
	}
	return strings.HasSuffix(path, "Packages")
}

// namesInstalled reports whether any file is named for the installed packages.
func (s Sources) namesInstalled() bool {
	_, status := s.split()
	return len(status) > 0 || len(s.Installed) > 0
}

// isForThisMachine reports whether this machine's status file stands in for one that is not named.
func (l loader) isForThisMachine() bool {
	needsStatus := (l.kind == plainList || l.kind == request) && l.mode != OrderOnly
	return needsStatus && l.Root == "" && !l.namesInstalled()
}

func (l loader) statusFiles() []string {
	if l.isForThisMachine() {
		return []string{systemStatus}
	}
	_, status := l.split()
	return status
}

// readOperands reads the new and the installed packages that are named, at the same time.
func (l loader) readOperands() (incoming, installed *control.List, err error) {
	paths, _ := l.split()
	if err := readsStdinOnce(slices.Concat(paths, l.statusFiles(), l.Installed)); err != nil {
		return nil, nil, err
	}
	skimming := l.Sources
	skimming.Reader.Skim = l.scope != nil
	var newErr error
	var group sync.WaitGroup
	group.Go(func() { incoming, newErr = skimming.readIndexes(paths) })
	installed, installedErr := l.readInstalled()
	group.Wait()
	if newErr == nil && l.scope != nil {
		incoming, newErr = parseIn(*l.scope, incoming, installed)
	}
	if newErr == nil && l.firstIsStatus(incoming) {
		if err := l.misplacedStatus(installedErr); err != nil {
			return nil, nil, err
		}
	}
	if err := errors.Join(newErr, l.withAdvice(installedErr)); err != nil {
		return nil, nil, err
	}
	return incoming, installed, nil
}

// parseIn returns a skimmed list with the stanzas in scope as its first packages.
func parseIn(scope control.Scope, skimmed, installed *control.List) (*control.List, error) {
	scope.Packages = slices.AppendSeq(scope.Packages, installed.All())
	scope.Packages = slices.AppendSeq(scope.Packages, skimmed.All())
	scope.Native = cmp.Or(scope.Native, virtual.NativeArch(nil, installed).On(""))
	packages, err := scope.Parse(skimmed)
	if err != nil {
		return nil, err
	}
	list := &control.List{}
	list.Add(packages[0]...)
	list.Merge(skimmed)
	return list, nil
}

// firstIsStatus reports whether the first operand, whose packages come first in
// the list unless it is a .deb, had Status fields.
func (s Sources) firstIsStatus(incoming *control.List) bool {
	for p := range incoming.All() {
		return p.Status.State != control.NoState && !control.IsDebOrDir(s.Operands[0])
	}
	return false
}

// misplacedStatus is asked if the first operand is a status file. It returns nil if that
// may be meant, as it is to copy one system's packages to another.
func (l loader) misplacedStatus(installedErr error) error {
	paths, _ := l.split()
	anIndexFollows := len(paths) > 1 || errors.Is(installedErr, control.ErrNoStatus)
	switch {
	case len(l.Operands) > 1 && anIndexFollows:
		return fmt.Errorf("the operands look swapped: %s is a status file, but the new packages must come first",
			l.Operands[0])
	case l.isForThisMachine():
		return fmt.Errorf("%s is a status file, but the first operand holds the new packages; "+
			"name it in %s, or name a status file after it", l.Operands[0], l.Spell.Of(job.StatusOption))
	}
	return nil
}

// withAdvice adds to an error in the installed packages what the user may have meant.
func (s Sources) withAdvice(err error) error {
	isInOperand := len(s.Operands) > 1 && s.Status == nil && s.Installed == nil
	if isInOperand && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w\nthat operand was taken for a status file; "+
			"the names in a list option are parted by commas", err)
	}
	if errors.Is(err, control.ErrNoStatus) {
		err = fmt.Errorf("%w\nif that file is an index, name it in %s, "+
			`or end its name in "Packages" to have it count as new`, err, s.Spell.Of(job.InstalledOption))
	}
	return err
}

func readsStdinOnce(paths []string) error {
	first := slices.Index(paths, stdinPath)
	if first >= 0 && slices.Contains(paths[first+1:], stdinPath) {
		return errors.New(`standard input ("-") can be read only once`)
	}
	return nil
}

func (s Sources) stdin() io.Reader {
	if s.Stdin == nil {
		return os.Stdin
	}
	return s.Stdin
}

func (s Sources) readIndexes(paths []string) (*control.List, error) {
	files := slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return path == stdinPath })
	list, err := s.Reader.ReadFiles(files...)
	if len(files) == len(paths) {
		return list, err
	}
	piped, pipeErr := s.Reader.Read(s.stdin(), stdinName)
	if err := errors.Join(pipeErr, err); err != nil {
		return nil, err
	}
	piped.Merge(list)
	return piped, nil
}

// readInstalled returns what it could read, even with an error.
func (l loader) readInstalled() (*control.List, error) {
	installed, err := l.readIndexes(l.Installed)
	if err != nil {
		installed = &control.List{}
	}
	errs := []error{err}
	for _, path := range l.statusFiles() {
		list, err := l.readStatus(path)
		installed.Merge(list)
		errs = append(errs, err)
	}
	return installed, errors.Join(errs...)
}

func (s Sources) readStatus(path string) (*control.List, error) {
	if path == stdinPath {
		return s.Reader.ReadStatus(s.stdin(), stdinName)
	}
	return s.Reader.ReadStatusFile(path)
}
