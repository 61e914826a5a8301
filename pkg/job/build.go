package job

import "pkg-order/pkg/control"

// BuildOptions says which source packages are built, and for what. The zero value
// builds all of them for the native architecture.
type BuildOptions struct {
	// Sources names sources to build. Others are then built only where no existing
	// binary will do. A binary's name stands for its source.
	Sources []string
	// RebuildFor names binaries, in the forms of [Request.Install]. The sources whose
	// build environment holds one of them count as named in Sources.
	RebuildFor []string
	// Forecast holds the binaries of the suite that the sources come from. They show
	// what the sources will make, and are never part of an environment.
	Forecast *control.List
	// HostArch is the architecture that a cross build is for.
	HostArch control.Arch
}
