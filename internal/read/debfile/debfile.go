// Package debfile reads the container of a .deb file as dpkg does: its members, the
// files of its control member, and the list of its payload.
package debfile

import (
	"cmp"
	"errors"
	"os"
	"slices"

	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
)

// An Archive holds what only a package's .deb file can tell.
type Archive struct {
	Path string
	Size int64
	Zstd bool // a member is compressed so
	// Refusal is why every dpkg would refuse the file, as far as that shows
	// outside its payload.
	Refusal error

	data  member
	lists *controlLists // nil if they must be read again
}

// Read reads a .deb file up to its payload, and returns its control file too. An
// error means that there is no package to speak of.
func Read(path string) (d *Archive, control []byte, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, input.FileError(path, err)
	}
	if !info.Mode().IsRegular() {
		return nil, nil, input.FileError(path, errors.New("a .deb must be a regular file"))
	}
	d = &Archive{Path: path, Size: info.Size()}
	file, err := d.open()
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	control, err = d.readMembers(file)
	if err != nil {
		return nil, nil, &input.SyntaxError{File: path, Err: err}
	}
	return d, control, nil
}

// controlLists is what a control member says of the payload.
type controlLists struct {
	md5sums   string
	conffiles []string
	// removed are the conffiles that go on upgrade, and so must not be shipped.
	removed []string
	preinst string
	// handMade is set if a tar wrote the member whose headers dpkg does not take
	// in a payload.
	handMade bool
}

// Refuse notes the first reason that dpkg has to refuse the file.
func (d *Archive) Refuse(err error) { d.Refusal = cmp.Or(d.Refusal, err) }

// ListsSize returns how much of the control member is kept for [Archive.Manifest].
func (d *Archive) ListsSize() int { return len(d.lists.md5sums) + len(d.lists.preinst) }

// ForgetLists frees that memory. The control member is then read again if need be.
func (d *Archive) ForgetLists() { d.lists = nil }

// A Manifest lists what a .deb file ships.
type Manifest struct {
	Files []filelist.File
	// FromPayload is set if Files has links and directories too. If not, it has
	// what md5sums and conffiles name.
	FromPayload bool
	// RemovedOnUpgrade names the old conffiles that go when it is unpacked.
	RemovedOnUpgrade []string
	// Preinst is the script that runs before the files are unpacked, if any.
	Preinst string
}

// Manifest lists the files. It reads the payload if told to, or if there is no
// md5sums to rely on. An error then says why dpkg would refuse the payload, or
// which limit it passes. With an [input.Unsupported], there is what md5sums names.
func (d *Archive) Manifest(payload bool) (Manifest, error) {
	lists, err := d.controlLists()
	if err != nil {
		return Manifest{}, err
	}
	listed, sound := filelist.ParseMD5Sums(lists.md5sums)
	m := Manifest{Files: listed, RemovedOnUpgrade: slices.Clone(lists.removed), Preinst: lists.preinst}

	var unsupported error
	isReliable := sound && !lists.handMade && len(listed) > 0 && len(listed) <= filelist.MaxPaths
	if payload || !isReliable {
		shipped, err := d.readPayload(lists.removed)
		switch {
		case err == nil:
			m.Files = shipped
			m.FromPayload = true
		case errors.Is(err, errors.ErrUnsupported):
			unsupported = err
		default:
			return Manifest{}, err
		}
	}
	m.addConffiles(lists.conffiles)
	if len(m.Files) == 0 {
		m.Files = nil
	}
	return m, unsupported
}

// controlLists reads the control member again if its lists have been forgotten.
func (d *Archive) controlLists() (*controlLists, error) {
	if d.lists != nil {
		return d.lists, nil
	}
	file, err := d.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	again := *d // others may be reading d
	_, err = again.readMembers(file)
	return again.lists, err
}

func (d *Archive) open() (*os.File, error) {
	file, err := os.Open(d.Path)
	if err != nil {
		return nil, input.FileError(d.Path, err)
	}
	return file, nil
}

// addConffiles labels them, and adds those that md5sums leaves out, as it may.
func (m *Manifest) addConffiles(names []string) {
	if len(names) == 0 {
		return
	}
	isListed := make(map[string]bool, len(names)) // has a key for each conffile
	for _, name := range names {
		isListed[name] = false
	}
	for i, f := range m.Files {
		if _, isConffile := isListed[f.Path]; isConffile {
			m.Files[i].Conffile = true
			isListed[f.Path] = true
		}
	}
	if m.FromPayload {
		return
	}
	for _, name := range names {
		if !isListed[name] {
			m.Files = append(m.Files, filelist.File{Path: name, Type: filelist.RegularFile, Conffile: true})
			isListed[name] = true
		}
	}
}
