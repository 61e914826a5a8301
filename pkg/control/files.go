package control

import (
	"errors"

	"pkg-order/internal/read/debfile"
	"pkg-order/internal/read/filelist"
)

// A File is a path that a package ships. Its fields are:
//
//	Path     string // absolute
//	MD5      string // of a regular file, in hexadecimal; may be unknown
//	Target   string // of a symbolic link
//	Type     FileType
//	Conffile bool
//	Obsolete bool // a conffile that stays, though its package no longer ships it
type File = filelist.File

// FileType says what is at a path.
type FileType = filelist.FileType

// The types of file.
const (
	UnknownType = filelist.UnknownType
	RegularFile = filelist.RegularFile // also a hard link, a device or a pipe
	Symlink     = filelist.Symlink
	Directory   = filelist.Directory
)

// A Manifest lists what a .deb file ships. Its fields are:
//
//	Files            []File
//	FromPayload      bool     // Files has links and directories too, not only what md5sums and conffiles name
//	RemovedOnUpgrade []string // the old conffiles that go when it is unpacked
//	Preinst          string   // the script that runs before the files are unpacked, if any
type Manifest = debfile.Manifest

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
