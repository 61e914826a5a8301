// Package apt reads what apt's and dpkg's files under a root directory say: what
// is installed, what the sources offer, which version of each package apt would
// take, and where it would fetch it.
//
// It needs no apt, opens no connection and checks no signature. Symbolic links
// resolve inside the root, as in a chroot, so that no file of this machine is
// read in place of one of the root's.
//
// It follows sources.list(5), apt_preferences(5) and apt.conf(5), except that
// regular expressions have Go's syntax, which lacks back references, and that a
// host is never taken for a chroot, in which apt would not phase updates.
package apt

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// Options overrides what a root says. The zero value overrides nothing.
type Options struct {
	// Arch is the native architecture.
	Arch control.Arch
	// TargetRelease is the release to prefer, as with "apt -t".
	TargetRelease string
	// Installed, if set, stands for the root's status file.
	Installed *control.List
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

	options Options
	root    root
	config  config
}

// Read reads the system under dir, but not yet its lists.
func Read(dir string, options Options) (*System, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, withoutOperation(err)
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s: a root must be a directory", dir)
	}
	s := &System{Installed: options.Installed, options: options, root: root{dir: dir, log: logging.OrSilent(options.Reader.Logger)}}
	for _, step := range []func() error{s.readConfig, s.readStatus, s.readMarks} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	s.findArchitectures()
	return s, nil
}

// StatusFile returns the path of dpkg's status file, below the root.
func (s *System) StatusFile() string { return s.root.name(s.config.path(statusFile)) }

// Locate follows the links in a path below the root as the system would, for
// [control.Reader.Locate]. It returns "" if they run in a circle, and any other
// path as it is.
func (s *System) Locate(path string) string {
	below, err := filepath.Rel(s.root.dir, path)
	if err != nil || !filepath.IsLocal(below) {
		return path
	}
	return s.root.locate(below)
}

func (s *System) readStatus() (err error) {
	if s.Installed != nil {
		return nil
	}
	if !s.root.isFile(s.config.path(statusFile)) {
		return fmt.Errorf("%s: there is no such file, so %s is not the root of a system", s.StatusFile(), s.root.dir)
	}
	reader := s.options.Reader
	reader.Locate = s.Locate
	// A pin may name a source package, and an installed version may be in no list.
	reader.Fields = append(slices.Clip(reader.Fields), sourceField)
	s.Installed, err = reader.ReadStatusFile(s.StatusFile())
	return err
}

func (s *System) readMarks() (err error) {
	// apt keeps the kernel that is running. No file says which that is.
	for _, rule := range []struct{ key, form string }{
		{"APT::NeverAutoRemove", "(?i)%s"}, {"APT::VersionedKernelPackages", `^(?:%s)-\d+\.\d`},
	} {
		for _, setting := range s.config.list(rule.key) {
			pattern, err := regexp.Compile(fmt.Sprintf(rule.form, setting.value))
			if err != nil {
				return setting.at.errorf("%s: %q is not a regular expression", rule.key, setting.value)
			}
			s.NeverAutoRemove = append(s.NeverAutoRemove, pattern)
		}
	}
	if path := s.config.path(extendedStates); s.root.isFile(path) {
		s.Automatic, err = control.ReadExtendedStates(s.root.locate(path))
	}
	return err
}

// findArchitectures prefers apt's settings to dpkg's own record, as apt does.
func (s *System) findArchitectures() {
	all := s.Installed.Architectures()
	s.Arch = cmp.Or(s.options.Arch, control.Arch(s.config.get("APT::Architecture").value))
	if s.Arch == "" && s.installed("dpkg") == nil && len(all) > 0 {
		s.Arch = all[0] // dpkg writes the native one first
	}
	s.Arch = cmp.Or(s.Arch, virtual.NativeArch(nil, s.Installed).On(""))
	if s.Arch == "" {
		s.Arch = s.archOfLists()
	}
	if settings := s.config.list("APT::Architectures"); settings != nil {
		all = nil
		for _, setting := range settings {
			all = append(all, control.Arch(setting.value))
		}
	} else if all == nil {
		for p := range s.Installed.All() {
			if p.Status.State.Present() {
				all = append(all, p.Architecture)
			}
		}
	}
	for _, arch := range all {
		if arch.On(s.Arch) != s.Arch && !slices.Contains(s.Foreign, arch) {
			s.Foreign = append(s.Foreign, arch)
		}
	}
}

// archOfLists returns the architecture of all lists, if they have only one.
func (s *System) archOfLists() (only control.Arch) {
	entries, _ := os.ReadDir(s.root.locate(s.config.path(listsDir))) // ReadLists reports a fault
	inName := regexp.MustCompile(`_binary-([^_]+)_Packages`)
	for _, entry := range entries {
		if match := inName.FindStringSubmatch(entry.Name()); match != nil {
			arch := control.Arch(match[1]).On(only)
			if only != "" && arch != only {
				return ""
			}
			only = arch
		}
	}
	return only
}

func (s *System) installed(name string) *control.Package {
	for p := range s.Installed.All() {
		if p.Name == name && p.Status.State.Present() {
			return p
		}
	}
	return nil
}

// withoutOperation words a failure to open a file as "file: cause".
func withoutOperation(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", pathErr.Path, pathErr.Err)
	}
	return err
}
