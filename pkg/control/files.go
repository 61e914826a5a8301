package control

import (
	"errors"
	"iter"
	"path/filepath"
	"sync"

	"pkg-order/internal/read/contents"
	"pkg-order/internal/read/debfile"
	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
)

type (
	// A File is a path that a package ships. It has an absolute Path, a Type, and if
	// they are known the MD5 of a regular file or the Target of a link. A Conffile
	// stays when its package no longer ships it, as Obsolete.
	File = filelist.File
	// FileType says what is at a path.
	FileType = filelist.FileType
	// A Manifest lists the Files that a .deb file ships: with links and directories
	// if it is FromPayload, and else what md5sums and conffiles name. It also has the
	// conffiles that are RemovedOnUpgrade, and the text of the Preinst.
	Manifest = debfile.Manifest
	// A Diversion makes dpkg put the file From at To, unless the package By ships it.
	// By is empty if the administrator has made it.
	Diversion = filelist.Diversion
)

// The types of file.
const (
	UnknownType = filelist.UnknownType
	RegularFile = filelist.RegularFile // also a hard link, a device or a pipe
	Symlink     = filelist.Symlink
	Directory   = filelist.Directory
)

// ReadManifest lists the files of a package that was read from a .deb file. It
// reads the payload if told to, or if there is no md5sums to rely on. An error
// then says why dpkg would refuse the payload, or which limit it passes. But
// if it is [errors.ErrUnsupported], dpkg may well read the payload, and the manifest
// has what md5sums names.
func (p *Package) ReadManifest(payload bool) (Manifest, error) {
	if !p.FromDeb() {
		return Manifest{}, errors.New("the package does not come from a .deb file")
	}
	return p.details.deb.Manifest(payload)
}

// ReadContents reads an archive's Contents file, which may be compressed. It
// returns the paths of the files and links of each wanted package, by its name.
func ReadContents(path string, wanted map[string]bool) (map[string][]string, error) {
	paths := make(map[string][]string)
	err := contents.Each(path, func(file, pkg []byte) error {
		if !wanted[string(pkg)] {
			return nil
		}
		known := paths[string(pkg)]
		if len(known) == filelist.MaxPaths {
			return input.PastLimit(filelist.MaxPaths, "paths in one package")
		}
		paths[string(pkg)] = append(known, filelist.Rooted(string(file)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return paths, nil
}

// A Database is dpkg's record of installed files: the info directory and the
// diversions beside a status file. It reads them only when asked. The zero value
// has no files.
type Database struct {
	lists     filelist.Database
	conffiles func() (map[string]string, error)
}

// findDatabase returns nil if dpkg's info directory is not beside the status file.
func (r Reader) findDatabase(status string) *Database {
	lists, found := filelist.Find(filepath.Dir(status), r.locate)
	if !found {
		return nil
	}
	// Few jobs need this field, so the status file is read again for it.
	return &Database{lists, sync.OnceValues(func() (map[string]string, error) {
		list, err := Reader{Lean: true, Fields: []string{"Conffiles"}, Locate: r.Locate}.ReadStatusFile(status)
		fields := make(map[string]string)
		for p := range list.All() {
			fields[p.NameOn("")] = p.Field("Conffiles")
		}
		return fields, err
	})}
}

func (p *Package) owner() filelist.Owner {
	if p.MultiArch == MultiArchSame {
		return filelist.Owner{Name: p.Name, Arch: string(p.Architecture)}
	}
	return filelist.Owner{Name: p.Name}
}

// Paths yields the files, links and directories of an installed package, each
// directory before what it holds. As in dpkg, one without a list has none.
func (d *Database) Paths(p *Package) (iter.Seq[string], error) { return d.lists.Paths(p.owner()) }

// Files returns, by path, what is known of an installed package's files. It takes
// more reading than [Database.Paths]. Where dpkg's records leave the type of a
// path open, the disk decides, if the status file is in its usual place below a root.
func (d *Database) Files(p *Package) (map[string]File, error) {
	if d.conffiles == nil {
		return nil, nil
	}
	conffiles, err := d.conffiles()
	if err != nil {
		return nil, err
	}
	return d.lists.Files(p.owner(), conffiles[p.NameOn("")])
}

// Diversions returns those that dpkg-divert has recorded.
func (d *Database) Diversions() ([]Diversion, error) { return d.lists.Diversions() }
