package order

import (
	"io"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Sources names the files of a job, as the command line does.
type Sources struct {
	// Operands begin with the new packages: an index, a .deb file, a directory
	// of them, or "-". A later one is new too if it is a .deb file or a
	// directory, or if its name ends in "Packages", before any compression
	// suffix. Any other is a status file.
	Operands []string
	// Status names more status files or status.d directories. Later ones
	// override earlier ones, and all override those among the operands.
	Status []string
	// Installed names indexes whose packages all count as installed.
	Installed []string
	// ExtendedStates names apt's record of automatic packages.
	ExtendedStates string
	// Forecast names indexes for [job.BuildOptions.Forecast].
	Forecast []string
	// BuildDeps names checkouts or .dsc files for [job.Request.BuildDeps].
	BuildDeps []string

	// Root names the directory of a system, as package apt reads it, in place of
	// this machine. The fields above override it.
	Root string
	// Lists names a directory that stands in for Root's lists, and is checked with
	// Root's keys. [Sources.Suites] says what belongs in it.
	Lists string
	// TargetRelease is the release of Root's to prefer.
	TargetRelease string
	// Mirror is the address of the repository for packages of which Root gives none.
	Mirror string

	// Spell names options in errors. It may be nil.
	Spell job.Speller

	// Reader reads the files.
	Reader control.Reader
	Stdin  io.Reader // read for "-"; nil stands for os.Stdin
}

// NamesSources reports whether the first operand names source packages, as
// far as [control.IsSource] can tell.
func (s Sources) NamesSources() bool {
	return len(s.Operands) > 0 && control.IsSource(s.Operands[0])
}
