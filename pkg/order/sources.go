package order

import (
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
)

const (
	systemStatus = "/var/lib/dpkg/status"
	systemStates = "/var/lib/apt/extended_states"
	stdinPath    = "-"
	stdinName    = "standard input"
)

// Sources names the files of a job, as the command line does.
type Sources struct {
	// Operands begin with the new packages: an index, a .deb file, a directory
	// of them, or "-". A later one is new too if it is a .deb file or a
	// directory, or if its name ends in "Packages", before any compression
	// suffix. Any other is a status file.
	Operands []string
	// Status names more status files or status.d directories. Later ones
	// override earlier ones, and all override those among the operands.
	Status []string
	// Installed names indexes whose packages all count as installed.
	Installed []string
	// ExtendedStates names apt's record of automatic packages.
	ExtendedStates string
	// Forecast names indexes for [job.BuildOptions.Forecast].
	Forecast []string
	// BuildDeps names checkouts or .dsc files for [job.Request.BuildDeps].
	BuildDeps []string

	// Root names the directory of a system, as package apt reads it, in place of
	// this machine. The fields above override it. Only [Sources.Load] reads its lists.
	Root string
	// Lists names a directory that stands in for Root's lists, and is checked with
	// Root's keys. [Sources.Suites] says what belongs in it.
	Lists string
	// TargetRelease is the release of Root's to prefer.
	TargetRelease string
	// Mirror is the address of the repository for packages of which Root gives none.
	Mirror string

	// Spell names options in errors. It may be nil.
	Spell job.Speller

	// Reader reads the files. If it has Skim set, [Sources.Load] parses only the new
	// packages that the request can touch, and its lists serve for no other request.
	Reader control.Reader
	Stdin  io.Reader // read for "-"; nil stands for os.Stdin

	scope *control.Scope // set by Load, if the new packages are skimmed
}

// split sorts the operands into new packages and status files. If no installed
// list is named, the status is the system's, unless the mode needs none.
func (s Sources) split(mode Mode) (incoming, status []string) {
	for i, path := range s.Operands {
		name := path
		if suffix := filepath.Ext(path); slices.Contains([]string{".gz", ".xz", ".bz2", ".zst", ".zstd", ".lz4", ".lzma"}, suffix) {
			name = strings.TrimSuffix(path, suffix)
		}
		if i == 0 || strings.HasSuffix(name, "Packages") || control.IsDebOrDir(path) {
			incoming = append(incoming, path)
		} else {
			status = append(status, path)
		}
	}
	if len(status)+len(s.Status)+len(s.Installed) == 0 && s.Root == "" && mode != OrderOnly && mode != Installable {
		return incoming, []string{systemStatus}
	}
	return incoming, append(status, s.Status...)
}

// namesInstalled reports whether any file is named for the installed packages.
func (s Sources) namesInstalled() bool {
	_, status := s.split(OrderOnly) // that mode has no default status
	return len(status)+len(s.Installed) > 0
}

// Read reads the new and the installed packages for a job in the given mode.
func (s Sources) Read(mode Mode) (incoming, installed *control.List, err error) {
	s.Reader.Skim = false
	if s.Root != "" {
		return s.readRoot(&Options{Mode: mode})
	}
	paths, status := s.split(mode)
	if err := readsStdinOnce(slices.Concat(paths, status, s.Installed)); err != nil {
		return nil, nil, err
	}
	var newErr, installedErr error
	var group sync.WaitGroup
	skimming := s
	skimming.Reader.Skim = s.scope != nil
	group.Go(func() { incoming, newErr = skimming.readIndexes(paths) })
	installed, installedErr = s.readInstalled(status)
	group.Wait()
	if s.scope != nil && newErr == nil {
		incoming, newErr = parseIn(*s.scope, incoming, installed)
	}
	if newErr == nil && len(s.Operands) > 1 && (errors.Is(installedErr, control.ErrNoStatus) || len(paths) > 1) && s.firstIsStatus(incoming) {
		return nil, nil, fmt.Errorf("the operands look swapped: %s is a status file, but the new packages must come first", s.Operands[0])
	}
	if newErr == nil && len(s.Operands) == 1 && len(s.Status) == 0 && len(status) > 0 && s.firstIsStatus(incoming) {
		return nil, nil, fmt.Errorf("%s is a status file, but the first operand holds the new packages; name it in %s, or name a status file after it", s.Operands[0], s.Spell.Of(job.StatusOption))
	}
	if errors.Is(installedErr, fs.ErrNotExist) && len(s.Operands) > 1 && s.Status == nil && s.Installed == nil {
		installedErr = fmt.Errorf("%w\nthat operand was taken for a status file; the names in a list option are parted by commas", installedErr)
	}
	if errors.Is(installedErr, control.ErrNoStatus) {
		installedErr = fmt.Errorf("%w\nif that file is an index, name it in %s, or end its name in \"Packages\" to have it count as new", installedErr, s.Spell.Of(job.InstalledOption))
	}
	if err := errors.Join(newErr, installedErr); err != nil {
		return nil, nil, err
	}
	return incoming, installed, nil
}

// readRequest returns a request in which each item of Install that is the path of
// a .deb file has become one of its Packages.
func (s Sources) readRequest(request job.Request) (*job.Request, error) {
	isPath := func(item string) bool { // a name has neither a slash nor, as a rule, that suffix
		_, err := os.Stat(item)
		return strings.Contains(item, "/") && err == nil || strings.HasSuffix(item, ".deb") && (err == nil || strings.ContainsAny(item, "/_"))
	}
	paths := slices.DeleteFunc(slices.Clone(request.Install), func(item string) bool { return !isPath(item) })
	files, err := s.Reader.ReadFiles(paths...)
	if err != nil {
		return nil, err
	}
	sources, err := s.Reader.ReadSources(s.BuildDeps...)
	if err != nil {
		return nil, err
	}
	request.BuildDeps = slices.Concat(request.BuildDeps, sources)
	request.Install = slices.DeleteFunc(slices.Clone(request.Install), isPath)
	for p := range files.All() {
		p.Status = control.Status{} // it is to be installed, whatever its stanza says
	}
	request.Packages = slices.AppendSeq(slices.Clone(request.Packages), files.All())
	return &request, nil
}

// firstIsStatus reports whether the first operand, whose packages come first in
// the list unless it is a .deb, had Status fields.
func (s Sources) firstIsStatus(incoming *control.List) bool {
	for p := range incoming.All() {
		return p.Status.State != control.NoState && !control.IsDebOrDir(s.Operands[0])
	}
	return false
}

func readsStdinOnce(paths []string) error {
	if at := slices.Index(paths, stdinPath); at >= 0 && slices.Contains(paths[at+1:], stdinPath) {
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

func (s Sources) readInstalled(status []string) (*control.List, error) {
	installed, err := s.readIndexes(s.Installed)
	errs := []error{err}
	if err != nil {
		installed = &control.List{}
	}
	for _, path := range status {
		var list *control.List
		if path == stdinPath {
			list, err = s.Reader.ReadStatus(s.stdin(), stdinName)
		} else {
			list, err = s.Reader.ReadStatusFile(path)
		}
		installed.Merge(list)
		errs = append(errs, err)
	}
	return installed, errors.Join(errs...)
}
