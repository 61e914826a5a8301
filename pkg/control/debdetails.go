package control

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"sync/atomic"
)

// debDetails holds what only a package's .deb file can tell.
type debDetails struct {
	path    string
	size    int64
	data    member
	zstd    bool
	refusal error
	lists   *controlLists // nil if they must be read again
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

// refuse notes the first reason that dpkg has to refuse the file.
func (d *debDetails) refuse(err error) { d.refusal = cmp.Or(d.refusal, err) }

// keepWithin forgets the lists once those of one read have grown large. Reading
// them twice would double the time for a folder, and keeping all would take a
// gigabyte for a mirror.
func (d *debDetails) keepWithin(kept *atomic.Int64) {
	const most = 64 << 20
	if kept.Add(int64(len(d.lists.md5sums)+len(d.lists.preinst))) > most {
		d.lists = nil
	}
}

// UsesZstd reports whether a member of the package's .deb file is compressed
// with zstd, which an older dpkg cannot read. An index does not tell.
func (p *Package) UsesZstd() bool { return p.detail().deb != nil && p.detail().deb.zstd }

// Refusal returns why every dpkg would refuse the package's .deb file, as far as
// that shows outside its payload. It is nil for a package from an index.
func (p *Package) Refusal() error {
	if p.detail().deb == nil {
		return nil
	}
	return p.detail().deb.refusal
}

// A Manifest lists what a .deb file ships.
type Manifest struct {
	Files []File
	// FromPayload is set if Files has links and directories too. If not, it has
	// what md5sums and conffiles name.
	FromPayload bool
	// RemovedOnUpgrade names the old conffiles that go when it is unpacked.
	RemovedOnUpgrade []string
	// Preinst is the script that runs before the files are unpacked, if any.
	Preinst string
}

// ReadManifest lists the files of a package that was read from a .deb file. It
// reads the payload if told to, or if there is no md5sums to rely on. An error
// then says why dpkg would refuse the payload, or which limit it passes.
func (p *Package) ReadManifest(payload bool) (Manifest, error) {
	if p.detail().deb == nil {
		return Manifest{}, errors.New("the package does not come from a .deb file")
	}
	deb := *p.detail().deb
	if deb.lists == nil {
		if err := deb.open(func(file *os.File) error { _, err := deb.readMembers(file); return err }); err != nil {
			return Manifest{}, err
		}
	}
	m := Manifest{RemovedOnUpgrade: slices.Clone(deb.lists.removed), Preinst: deb.lists.preinst, FromPayload: payload || deb.lists.handMade}
	if !m.FromPayload {
		files, sound := parseMD5Sums(deb.lists.md5sums)
		m.Files, m.FromPayload = files, !sound || len(files) == 0 || len(files) > maxPaths
	}
	if m.FromPayload {
		if err := deb.open(func(file *os.File) (err error) { m.Files, err = deb.readPayload(file); return err }); err != nil {
			return Manifest{}, err
		}
	}
	m.addConffiles(deb.lists.conffiles)
	return m, nil
}

func (d *debDetails) open(read func(*os.File) error) error {
	file, err := os.Open(d.path)
	if err != nil {
		return fileError(d.path, err)
	}
	defer file.Close()
	return read(file)
}

// addConffiles labels them, and adds those that md5sums leaves out, as it may.
func (m *Manifest) addConffiles(names []string) {
	if len(names) == 0 {
		return
	}
	listed := make(map[string]bool, len(names))
	for _, name := range names {
		listed[name] = false
	}
	for i := range m.Files {
		if _, found := listed[m.Files[i].Path]; found {
			m.Files[i].Conffile, listed[m.Files[i].Path] = true, true
		}
	}
	for _, name := range names {
		if !listed[name] && !m.FromPayload {
			m.Files, listed[name] = append(m.Files, File{Path: name, Type: RegularFile, Conffile: true}), true
		}
	}
}
