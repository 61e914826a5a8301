package control

// debDetails holds what only a package's .deb file can tell.
type debDetails struct{}
