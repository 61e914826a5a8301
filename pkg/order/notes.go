package order

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
)

// repositorySize is more packages than any desktop installs at once.
const repositorySize = 4000

func (j *job) note(format string, args ...any) {
	j.result.Notes = append(j.result.Notes, fmt.Sprintf(format, args...))
}

func (j *job) addNotes(offered *control.List) {
	j.noteAbsent(j.Remove, j.installed, "%s is not installed, so there is nothing to remove")
	j.noteAbsent(j.Exclude, offered, "%s is not among the new packages, so there is nothing to exclude")
	if offered != nil && offered.Len() == 0 && j.Remove == nil {
		j.note("there are no new packages in the input")
	}
	j.noteOtherArch(offered)
	j.noteUnregistered()
	if caveat := j.result.Plan.Caveat; caveat != nil {
		j.note("the order is only a best effort, as a failure was let through: %v", caveat)
	}
	if j.result.Outcome != OK && offered.Len() >= repositorySize && j.Request == nil && j.Mode != Installable {
		j.note("the new packages look like a whole repository; --install=NAMES or --upgrade chooses from it, and --installable checks each package on its own")
	} else if at := slices.IndexFunc(j.result.Findings, j.lacksPackage); at >= 0 {
		j.note("add what is missing to the new packages, or leave out what needs it with --%s=mark", j.result.Findings[at].Pass)
	}
}

// lacksPackage reports whether a new package stops the run with an unmet dependency.
func (j *job) lacksPackage(f check.Finding) bool {
	return stops(f) && (f.Pass == check.Depends || f.Pass == check.PreDepends) && f.Package.Status.State == control.NoState
}

// noteOtherArch points out new packages that were built for another kind of machine.
func (j *job) noteOtherArch(offered *control.List) {
	var other control.Arch
	for p := range offered.All() {
		if p.Architecture == j.Arch {
			return
		}
		if p.Architecture.On(j.Arch) != j.Arch {
			other = max(other, p.Architecture)
		}
	}
	if other != "" && (j.result.Outcome != OK || j.Request != nil) {
		j.note("the system is %s, but the new packages are for %s", j.Arch, other)
	}
}

// noteAbsent notes the names that fit no package of a list.
func (j *job) noteAbsent(names []string, list *control.List, format string) {
	if len(names) == 0 {
		return
	}
	byName := make(map[string][]*control.Package)
	for p := range list.All() {
		if p.Status.State.Present() {
			byName[p.Name] = append(byName[p.Name], p)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		pattern := universe.ParsePattern(name)
		if !slices.ContainsFunc(byName[pattern.Name], func(p *control.Package) bool { return pattern.Fits(p, j.Arch) }) {
			j.note(format, name)
		}
	}
}

// noteUnregistered notes the foreign architectures that dpkg does not know. If
// its own list is not at hand, the installed packages show which it knows.
func (j *job) noteUnregistered() {
	registered := j.installed.Architectures()
	known := append([]control.Arch{j.Arch}, registered...)
	for p := range j.installed.All() {
		if arch := p.Architecture.On(j.Arch); registered == nil && !slices.Contains(known, arch) {
			known = append(known, arch)
		}
	}
	for _, p := range j.result.Packages {
		if arch := p.Architecture.On(j.Arch); !slices.Contains(known, arch) {
			known = append(known, arch)
			j.result.Unregistered = append(j.result.Unregistered, arch)
			j.note(`%s is for the foreign architecture %s, which the system does not seem to have registered; run "dpkg --add-architecture %[2]s" first`, p.Name, arch)
		}
	}
}
