// Package apt reads what apt's and dpkg's files under a root directory say: what
// is installed, what the sources offer, which version of each package apt would
// take, and where it would fetch it.
//
// It needs no apt and opens no connection. It checks signatures only for
// [Options.Lists]. Symbolic links resolve inside the root, as in a chroot, so that
// no file of this machine is read in place of one of the root's.
//
// It follows sources.list(5), apt_preferences(5), apt.conf(5) and apt-secure(8),
// except that regular expressions cannot have back references, and that a host is
// never taken for a chroot, in which apt would not phase updates.
package apt

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"sync"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Options overrides what a root says. The zero value overrides nothing.
type Options struct {
	// Arch is the native architecture.
	Arch control.Arch
	// TargetRelease is the release to prefer, as with "apt -t".
	TargetRelease string
	// Installed, if set, stands for the root's status file.
	Installed *control.List
	// Lists names a directory that stands in for the root's lists; see
	// [System.Suites]. No apt has checked it, so [System.ReadLists] checks its
	// signatures, sums and dates, with the root's keys.
	Lists string
	// Spell names options in messages. It may be nil.
	Spell job.Speller
	// Reader reads the status file and the lists. Its Logger gets all warnings.
	Reader control.Reader
}

// A System is what is installed under a root, and how apt is set up there.
type System struct {
	Installed *control.List
	// Arch is the native architecture. It is empty if nothing shows it.
	Arch    control.Arch
	Foreign []control.Arch
	// Automatic is as [control.ReadExtendedStates] returns it.
	Automatic []string
	// NeverAutoRemove holds the patterns of apt's setting of that name, and those
	// of all kernels.
	NeverAutoRemove []*regexp.Regexp
	// Recommends says whether apt installs recommendations there.
	Recommends job.RecommendsSetting

	options    Options
	root       root
	lists      root            // holds the directory of lists
	aptVersion control.Version // empty if no apt is installed
	config     config
	warned     *sync.Map // has each warning that warnOnce has given
}

// Read reads the system under dir, but not yet its lists.
func Read(dir string, options Options) (*System, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, input.FileError(dir, err)
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s: a root must be a directory", dir)
	}
	s := &System{Installed: options.Installed, options: options, warned: &sync.Map{}}
	s.root = root{dir: dir, log: logging.OrSilent(options.Reader.Logger)}
	s.lists = s.root
	if options.Lists != "" {
		s.lists = root{dir: options.Lists, log: s.root.log, isPlain: true}
	}
	for _, step := range []func() error{s.readConfig, s.readStatus, s.readMarks} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if apt := findPresent(s.Installed, "apt"); apt != nil {
		s.aptVersion = apt.Version
	}
	s.findArchitectures()
	s.Recommends = job.RecommendsTaken
	if isNo(s.config.get("APT::Install-Recommends").value) {
		s.Recommends = job.RecommendsNotTaken
	}
	return s, nil
}

// warnOnce is for a fault that many sources meet.
func (s *System) warnOnce(warning string) {
	if _, isOld := s.warned.LoadOrStore(warning, true); !isOld {
		s.root.log.Warn(warning)
	}
}

// aptIsAtLeast reports whether apt is installed, in this version or a later one.
func (s *System) aptIsAtLeast(version control.Version) bool {
	return s.aptVersion != "" && s.aptVersion.Compare(version) >= 0
}

func (s *System) readStatus() (err error) {
	if s.Installed == nil {
		s.Installed, err = s.readStatusFile()
	}
	return err
}

func (s *System) readStatusFile() (*control.List, error) {
	file := s.config.path(statusFile)
	if !s.root.isFile(file) {
		return nil, fmt.Errorf("%s: there is no such file, so %s is not the root of a system",
			s.root.name(file), s.root.dir)
	}
	reader := s.options.Reader
	reader.Locate = s.root.locateNamed
	// A pin may name a source package, and an installed version may be in no list.
	reader.Fields = append(slices.Clip(reader.Fields), aptrules.SourceField)
	return reader.ReadStatusFile(s.root.name(file))
}

func (s *System) readMarks() (err error) {
	// apt keeps the kernel that is running. No file says which that is.
	s.NeverAutoRemove = slices.Concat(
		s.patternsIn("APT::NeverAutoRemove", "%s"),
		s.patternsIn("APT::VersionedKernelPackages", `^(%s)-[0-9]+\.[0-9]`),
	)
	path := s.config.path(extendedStates)
	if s.root.isFile(path) && s.root.mayRead(path) {
		s.Automatic, err = control.ReadExtendedStates(s.root.locate(path))
	}
	return err
}

// patternsIn compiles each item of a setting, put into a format.
func (s *System) patternsIn(key, format string) (patterns []*regexp.Regexp) {
	for _, setting := range s.config.list(key) {
		pattern, err := compilePOSIX(fmt.Sprintf(format, setting.value))
		if err != nil {
			s.root.warnf(setting.at, "%s: %q is not a regular expression, and matches nothing", key, setting.value)
			continue
		}
		patterns = append(patterns, pattern)
	}
	return patterns
}

func findPresent(installed *control.List, name string) *control.Package {
	for p := range installed.All() {
		if p.Name == name && p.Status.State.Present() {
			return p
		}
	}
	return nil
}
