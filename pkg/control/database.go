package control

import (
	"iter"
	"path/filepath"
	"sync"

	"pkg-order/internal/read/filelist"
)

// A Database is dpkg's record of installed files: the info directory and the
// diversions beside a status file. It reads them only when asked. The zero value
// has no files.
type Database struct {
	lists     filelist.Database
	conffiles func() (map[string]string, error)
}

// Database returns dpkg's record of an installed package's files. It is nil
// unless [Reader.ReadStatusFile] found that beside the status file.
func (p *Package) Database() *Database { return p.detail().database }

// findDatabase returns nil if dpkg's info directory is not beside the status file.
func (r Reader) findDatabase(status string) *Database {
	lists, found := filelist.Find(filepath.Dir(status), r.locate)
	if !found {
		return nil
	}
	conffiles := sync.OnceValues(func() (map[string]string, error) { return r.readConffiles(status) })
	return &Database{lists, conffiles}
}

// readConffiles returns the Conffiles field of each "name:arch". Few jobs need it, so
// the status file is read again for it.
func (r Reader) readConffiles(status string) (map[string]string, error) {
	list, err := Reader{Lean: true, Fields: []string{"Conffiles"}, Locate: r.Locate}.ReadStatusFile(status)
	fields := make(map[string]string)
	for p := range list.All() {
		fields[p.NameOn("")] = p.Field("Conffiles")
	}
	return fields, err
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

// A Diversion makes dpkg put a file elsewhere, unless the package By ships it. Its fields are:
//
//	From, To string
//	By       string // empty if the administrator has made it
type Diversion = filelist.Diversion

// Diversions returns those that dpkg-divert has recorded.
func (d *Database) Diversions() ([]Diversion, error) { return d.lists.Diversions() }
