package order

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/files"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// repositorySize is more packages than any desktop installs at once.
const repositorySize = 4000

// A noter adds to a result the remarks that are no findings.
type noter struct {
	result             *Result
	options            Options // as the user gave them
	offered, installed *control.List
}

func (n noter) note(format string, args ...any) {
	n.result.Notes = append(n.result.Notes, fmt.Sprintf(format, args...))
}

func (n noter) addNotes() {
	absence := "not installed"
	if n.options.WhatBreaks {
		absence = "not in the base"
	}
	n.noteAbsent(n.options.Remove, n.installed, absence, "remove")
	n.noteAbsent(n.options.Keep, n.installed, "not installed", "keep")
	n.noteAbsent(n.options.Exclude, n.offered, "not among the new packages", "exclude")
	if n.offered != nil && n.offered.Len() == 0 && n.options.Remove == nil && n.options.Autoremove == nil && n.options.Request == nil {
		n.note("there are no new packages in the input")
	}
	for _, pass := range job.Passes() {
		if policy := n.options.Policies[pass]; n.options.Mode == OrderOnly && policy != 0 && policy != job.Ignore {
			n.note("%s has no effect, since %s runs no pass", n.result.Spell(pass.Option(), policy.String()), n.result.Spell(job.OrderOnlyOption))
		}
	}
	n.notePhased()
	n.noteDowngrades()
	n.noteOtherArch()
	n.noteHostArch()
	n.noteUnregistered()
	if caveat := n.result.Plan.Caveat; caveat != nil {
		n.note("the order is only a best effort, as a failure was let through: %v", caveat)
	}
	if n.result.Outcome != OK && n.offered.Len() >= repositorySize && n.options.Request == nil && n.options.Mode != Installable {
		n.note("the new packages look like a whole repository; %s or %s chooses from it, and %s checks each package on its own",
			n.result.Spell(job.InstallOption, "NAMES"), n.result.Spell(job.UpgradeOption), n.result.Spell(job.InstallableOption))
	} else if at := slices.IndexFunc(n.result.Findings, n.lacksPackage); at >= 0 && n.result.Findings[at].Package.FromDeb() && n.options.Request == nil {
		n.note("add what is missing to the new packages, take it from a repository with %s, or leave out what needs it with %s",
			n.result.Spell(job.InstallOption, "./FILE.deb"), n.result.Spell(n.result.Findings[at].Pass.Option(), job.Mark.String()))
	} else if at >= 0 {
		n.note("add what is missing to the new packages, or leave out what needs it with %s", n.result.Spell(n.result.Findings[at].Pass.Option(), job.Mark.String()))
	}
}

// lacksPackage reports whether a new package stops the run with an unmet dependency.
func (n noter) lacksPackage(f check.Finding) bool {
	return stops(f) && (f.Pass == check.Depends || f.Pass == check.PreDepends) && f.Kind == job.Unmet && f.Package.Status.State == control.NoState
}

// noteOtherArch points out new packages that were built for another kind of machine.
func (n noter) noteOtherArch() {
	var other control.Arch
	for p := range n.offered.All() {
		if p.Architecture == n.options.Arch {
			return
		}
		if p.Architecture.On(n.options.Arch) != n.options.Arch && files.CheckArch(p.Architecture, n.options.Arch) == nil {
			other = max(other, p.Architecture)
		}
	}
	if other != "" && (n.result.Outcome != OK || n.options.Request != nil) {
		n.note("the system is %s, but the new packages are for %s", n.options.Arch, other)
	}
}

// noteUnregistered notes the foreign architectures that dpkg does not know.
// Its own list and the installed packages show which it knows.
func (n noter) noteUnregistered() {
	known := append([]control.Arch{n.options.Arch}, n.installed.Architectures()...)
	for p := range n.installed.All() {
		if arch := p.Architecture.On(n.options.Arch); !slices.Contains(known, arch) {
			known = append(known, arch)
		}
	}
	for _, p := range n.result.Packages {
		if arch := p.Architecture.On(n.options.Arch); !slices.Contains(known, arch) {
			known = append(known, arch)
			if err := files.CheckArch(arch, n.options.Arch); err != nil {
				n.note("dpkg will refuse %s: %v", p.Name, err)
				continue
			}
			n.result.Unregistered = append(n.result.Unregistered, arch)
			if n.result.Bootstrap != nil {
				continue // its script registers them
			}
			n.note(`%s is for the foreign architecture %s, which the system does not seem to have registered; run "dpkg --add-architecture %[2]s" first`, p.Name, arch)
		}
	}
}

// notePhased names the phased updates that are taken. The others are kept back.
func (n noter) notePhased() {
	var names []string
	for _, p := range n.result.Packages {
		if origin := n.result.Origin(p); origin.Early && origin.Standing == job.Candidate {
			names = append(names, p.NameOn(n.options.Arch))
		}
	}
	if names != nil {
		n.note("apt would take these phased updates on this host, and so does the plan: %s", prose.Join(names, 10))
	}
}

// noteDowngrades names the packages that a pin takes back to an older version.
func (n noter) noteDowngrades() {
	pinned := make(map[string]*control.Package)
	for _, p := range n.result.Packages {
		if origin := n.result.Origin(p); origin.Standing == job.Candidate && origin.Pin != "" {
			pinned[p.NameOn(n.options.Arch)] = p
		}
	}
	var notes []string
	for old := range n.installed.All() {
		name := old.NameOn(n.options.Arch)
		if p := pinned[name]; p != nil && old.Status.State.Present() && p.Version.Compare(old.Version) < 0 {
			notes = append(notes, fmt.Sprintf("%s goes back from %s to %s, because of the pin at %s", name, old.Version, p.Version, n.result.Origin(p).Pin))
		}
	}
	slices.Sort(notes)
	n.result.Notes = append(n.result.Notes, notes...)
}
