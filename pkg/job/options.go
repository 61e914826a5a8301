package job

import (
	"regexp"

	"github.com/sirupsen/logrus"

	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// Options says what to do. The zero value checks and orders all new packages
// under the default policies.
type Options struct {
	Mode Mode
	// WhatBreaks, in the mode Installable, takes the new packages for an upload to
	// the installed ones: they replace their namesakes, and Remove drops others.
	// The findings are then what fails afterwards and is new or did not fail before.
	WhatBreaks bool
	// Request, if set, makes the new packages a repository to choose from.
	Request  *Request
	Policies Policies
	// OrderBy lists the fields that decide the order inside an installment.
	OrderBy []control.Kind

	// Arch is the native architecture. If empty, [virtual.NativeArch] finds it.
	Arch control.Arch
	// BuildProfiles names the profiles under which source packages are built.
	BuildProfiles []string
	// Build says which source packages are built, and for what.
	Build BuildOptions
	// Versions, if set, orders versions in place of the built-in order.
	Versions control.Comparer
	// Virtual names are worded as such in messages. Nil is Debian Policy's list.
	Virtual *virtual.Names
	// Origins, if set, says where the new packages come from, and which version
	// of each the system prefers.
	Origins Origins
	// Automatic is apt's record of the installed packages that are there only
	// for others' sake, as [control.ReadExtendedStates] returns it.
	Automatic []string
	// HostRecommends says whether the system's apt installs recommendations.
	HostRecommends RecommendsSetting
	// Files says how to learn which files the new packages ship.
	Files FileOptions

	// Exclude names new packages to do without, in the forms of [Request.Install].
	Exclude []string
	// Remove names installed packages to remove, in the same forms.
	Remove []string
	// Keep names installed packages that never go, in the same forms.
	Keep []string
	// AllowRemovals lets installed packages go that are in the way or would be
	// left broken, unless they are Essential, Protected, held or in Keep.
	AllowRemovals bool
	// Autoremove, if set, also removes the automatic packages that only the
	// removed ones need, or with [Implicit.All] all that nothing needs.
	Autoremove *Implicit
	// Purge also deletes the configuration of what goes for good, and what is left
	// of a package in Remove that has gone before.
	Purge bool
	// These take a new package that has the installed version, an older one,
	// or whose installed version is held.
	Reinstall, AllowDowngrade, IgnoreHold bool

	// Spell names options in messages. It may be nil.
	Spell Speller
	// Logger gets debug messages, and a warning on what WhatBreaks cannot judge. It may be nil.
	Logger logrus.FieldLogger
}

// Mode says how much of the job to do.
type Mode uint8

// The modes.
const (
	CheckAndOrder Mode = iota
	CheckOnly          // the result has no steps
	OrderOnly          // no pass runs, and the plan may be only a best effort
	Installable        // each new package is judged on its own
)

// A Request says what to choose from a repository.
type Request struct {
	// Install names packages as apt does: name[:arch], perhaps with =version,
	// /suite or (>= version); a glob; or a pattern such as ?priority(required).
	// A virtual name will do, and a version may end in "*". For ?source-package,
	// a lean reader must keep the field Source.
	Install []string
	// Packages are to be installed as they are, such as a downloaded .deb file.
	// They need not be in the repository.
	Packages []*control.Package
	// BuildDeps holds sources whose builds the system is to be ready for, as after
	// apt-get build-dep.
	BuildDeps []*control.Source
	// Upgrade takes the highest version that fits of every installed package.
	Upgrade bool
	// FixBroken mends the unmet relations of installed packages, with the least change.
	FixBroken bool
	// WithRecommends follows Recommends too, where they can be met.
	WithRecommends bool
	// Bootstrap, if set, plans a new system. Only package order follows it.
	Bootstrap *Bootstrap
}

// Implicit says which installed packages are there only because others need them.
type Implicit struct {
	// Names is added to [Options.Automatic].
	Names []string
	// Except holds patterns of names that stay all the same, as apt's setting
	// APT::NeverAutoRemove does.
	Except []*regexp.Regexp
	// All also takes those that were unneeded before the change.
	All bool
}

// Bootstrap asks for a system that is made from an empty directory. Nothing counts
// as installed, and the Essential packages come with those that are asked for.
type Bootstrap struct {
	// AptFiles holds the sources, pins and keys for the new system's apt. It maps
	// each absolute path there to the file to copy.
	AptFiles map[string]string
}

// A RecommendsSetting is what a system's apt does with recommendations, by its setting
// APT::Install-Recommends.
type RecommendsSetting uint8

// What apt does with recommendations.
const (
	RecommendsUnknown RecommendsSetting = iota // no root was read
	RecommendsTaken                            // apt's default
	RecommendsNotTaken
)
