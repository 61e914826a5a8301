package control

// debDetails holds what only a package's .deb file can tell.
type debDetails struct {
	zstd bool
}

// UsesZstd reports whether a member of the package's .deb file is compressed
// with zstd, which an older dpkg cannot read. An index does not tell.
func (p *Package) UsesZstd() bool { return p.detail().deb != nil && p.detail().deb.zstd }
