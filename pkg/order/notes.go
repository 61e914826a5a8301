package order

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/files"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// repositorySize is more packages than any desktop installs at once.
const repositorySize = 4000

// A noter adds to a result the remarks that are no findings.
type noter struct {
	*input
	result *Result
}

func (n noter) note(format string, args ...any) {
	n.result.Notes = append(n.result.Notes, fmt.Sprintf(format, args...))
}

func (n noter) spell(option job.Option, values ...string) string {
	return n.options.Spell.Of(option, values...)
}

func (n noter) spellPolicy(pass job.Pass, policy job.Policy) string {
	return n.spell(pass.Option(), policy.String())
}

func (n noter) addNotes() {
	if n.kind == builds {
		n.addBuildNotes()
		return
	}
	n.noteAbsentNames()
	n.noteEmptyInput()
	n.noteIdlePolicies()
	n.noteUncheckedFiles()
	n.notePhased()
	n.noteDowngrades()
	n.noteOldKernels()
	n.noteOtherArch()
	n.noteHostArch()
	n.noteUnregistered()
	n.noteNewSystem()
	if caveat := n.result.Plan.Caveat; caveat != nil {
		n.note("the order is only a best effort, as a failure was let through: %v", caveat)
	}
	n.noteWayOut()
}

func (n noter) noteAbsentNames() {
	absence := "not installed"
	if n.kind == upload {
		absence = "not in the base"
	}
	n.noteAbsent(n.options.Remove, n.installed, absence, "remove")
	n.noteAbsent(n.options.Keep, n.installed, "not installed", "keep")
	excludable := n.incoming
	if n.kind == repository { // which can be judged without a part of its base, too
		excludable = joined(n.incoming, n.installed)
	}
	n.noteAbsent(n.options.Exclude, excludable, "not among the new packages", "exclude")
}

func (n noter) noteEmptyInput() {
	hasOtherWork := n.options.Remove != nil || n.options.Autoremove != nil || n.kind.chooses()
	if n.incoming != nil && n.incoming.Len() == 0 && !hasOtherWork {
		n.note("there are no new packages in the input")
	}
}

// noteIdlePolicies names the policies that the user has set and that the mode overrules.
func (n noter) noteIdlePolicies() {
	for _, pass := range job.Passes() {
		policy := n.asked[pass]
		switch {
		case policy == 0:
		case n.options.Mode == OrderOnly && policy != job.Ignore:
			n.note("%s has no effect, since %s runs no pass",
				n.spellPolicy(pass, policy), n.spell(job.OrderOnlyOption))
		case n.options.Mode == Installable && !isAsJudged(pass, policy):
			n.note("%s has no effect, since each package is judged on its own, by what dpkg insists on",
				n.spellPolicy(pass, policy))
		}
	}
}

// isAsJudged reports whether a policy says what the mode Installable does.
func isAsJudged(pass job.Pass, policy job.Policy) bool {
	switch pass {
	case job.FilesPass: // it decides whether a faulty .deb file counts
		return true
	case job.PreDependsPass, job.DependsPass, job.ConflictsPass, job.BreaksPass:
		return policy == job.Stop
	}
	return policy == job.Ignore
}

// noteWayOut says what may help a run that has failed as a whole.
func (n noter) noteWayOut() {
	if n.kind == plainList && n.result.Outcome != OK && n.incoming.Len() >= repositorySize {
		n.note("the new packages look like a whole repository; "+
			"%s or %s chooses from it, and %s checks each package on its own",
			n.spell(job.InstallOption, "NAMES"), n.spell(job.UpgradeOption), n.spell(job.InstallableOption))
		return
	}
	n.noteUpdates()
	at := slices.IndexFunc(n.result.Findings, lacksPackage)
	if at < 0 {
		return
	}
	f := n.result.Findings[at]
	leaveOut := n.spellPolicy(f.Pass, job.Mark)
	if n.kind == plainList && f.Package.FromDeb() {
		n.note("add what is missing to the new packages, take it from a repository with %s, "+
			"or leave out what needs it with %s", n.spell(job.InstallOption, "./FILE.deb"), leaveOut)
		return
	}
	n.note("add what is missing to the new packages, or leave out what needs it with %s", leaveOut)
}

// noteUpdates points to a request if a plain list that has failed looks like a suite of
// updates: it is an index, and most of it is of no concern to the system.
func (n noter) noteUpdates() {
	const suiteSize = 50
	if n.kind != plainList || n.result.Outcome == OK || n.incoming.Len() < suiteSize {
		return
	}
	installed := make(map[string]bool)
	for p := range n.installed.All() {
		installed[p.NameOn(n.options.Arch)] = p.Status.State.Present()
	}
	known := 0
	for p := range n.incoming.All() {
		if p.FromDeb() {
			return
		}
		if installed[p.NameOn(n.options.Arch)] {
			known++
		}
	}
	if others := n.incoming.Len() - known; known > 0 && others > known {
		n.note("%s takes only the upgrades of what is installed; without it, the %d other packages are to come too",
			n.spell(job.UpgradeOption), others)
	}
}

// lacksPackage reports whether a new package stops the run with an unmet dependency.
func lacksPackage(f job.Finding) bool {
	isNeed := f.Pass == job.DependsPass || f.Pass == job.PreDependsPass
	return f.Policy == job.Stop && f.Kind == job.Unmet && isNeed && f.Package.Status.State == control.NoState
}

// noteOtherArch points out new packages that were built for another kind of machine.
func (n noter) noteOtherArch() {
	native := n.options.Arch
	var other control.Arch
	for p := range n.incoming.All() {
		if p.Architecture == native {
			return
		}
		if p.Architecture.On(native) != native && files.CheckArch(p.Architecture, native) == nil {
			other = max(other, p.Architecture)
		}
	}
	if other != "" && (n.result.Outcome != OK || n.kind.chooses()) {
		n.note("the system is %s, but the new packages are for %s", native, other)
	}
}

// noteHostArch points out a cross build that has no libraries to link with.
func (n noter) noteHostArch() {
	host := n.options.Build.HostArch
	if host == "" {
		return
	}
	for p := range n.incoming.All() {
		if p.Architecture == host {
			return
		}
	}
	n.note("none of the binaries is for %s; name that architecture's index too", host)
}

// noteUnregistered notes the foreign architectures that dpkg does not know.
// Its own list and the installed packages show which it knows.
func (n noter) noteUnregistered() {
	native := n.options.Arch
	known := map[control.Arch]bool{native: true}
	for _, arch := range n.installed.Architectures() {
		known[arch] = true
	}
	for p := range n.installed.All() {
		known[p.Architecture.On(native)] = true
	}
	for _, p := range n.result.Packages {
		arch := p.Architecture.On(native)
		if known[arch] {
			continue
		}
		known[arch] = true
		if err := files.CheckArch(arch, native); err != nil {
			n.note("dpkg will refuse %s: %v", p.Name, err)
			continue
		}
		n.result.Unregistered = append(n.result.Unregistered, arch)
		if n.kind != newSystem { // whose script registers them
			n.note("%s is for the foreign architecture %s, which the system does not seem to have registered; "+
				`run "dpkg --add-architecture %[2]s" first`, p.Name, arch)
		}
	}
}

// notePhased names the phased updates that are taken. The others are kept back.
func (n noter) notePhased() {
	const mostNamed = 10
	var names []string
	for _, p := range n.result.Packages {
		origin := n.result.Origin(p)
		if origin.Early && origin.Standing == job.Candidate {
			names = append(names, p.NameOn(n.options.Arch))
		}
	}
	if names != nil {
		n.note("apt would take these phased updates on this host, and so does the plan: %s",
			prose.Join(names, mostNamed))
	}
}

// noteDowngrades names the packages that a pin takes back to an older version.
func (n noter) noteDowngrades() {
	pinned := make(map[string]*control.Package)
	for _, p := range n.result.Packages {
		origin := n.result.Origin(p)
		if origin.Standing == job.Candidate && origin.Pin != "" {
			pinned[p.NameOn(n.options.Arch)] = p
		}
	}
	first := len(n.result.Notes)
	for old := range n.installed.All() {
		name := old.NameOn(n.options.Arch)
		p := pinned[name]
		if p == nil || !old.Status.State.Present() || p.Version.Compare(old.Version) >= 0 {
			continue
		}
		n.note("%s goes back from %s to %s, because of the pin at %s",
			name, old.Version, p.Version, n.result.Origin(p).Pin)
	}
	slices.Sort(n.result.Notes[first:])
}

func (n noter) addBuildNotes() {
	known := joined(n.incoming, nil)
	for _, s := range n.sources {
		known.Add(&control.Package{Name: s.Name, Version: s.Version})
	}
	n.noteIdlePolicies()
	n.noteHostArch()
	n.noteAbsent(n.options.Exclude, known, "neither a source nor a binary", "exclude")
	isJudged := n.options.Mode == Installable
	lacks := !isJudged && slices.ContainsFunc(n.result.Findings, lacksPackage)
	switch {
	case len(n.sources) == 0:
		n.note("there are no sources in the input")
	case isJudged && n.incoming.Len() == 0:
		n.note("no binaries are named; name their index after the sources")
	case !lacks:
	case n.incoming.Len() == 0:
		n.note("no binaries are named; name their index after the sources, "+
			"or order the sources among themselves with %s", n.spellPolicy(job.DependsPass, job.Ignore))
	case len(n.options.Build.Sources) > 0 && n.options.Build.Forecast == nil:
		n.note("the sources do not show what their binaries will provide; name the index of their own suite in %s",
			n.spell(job.ForecastOption))
	default:
		n.note("add what is missing to the sources or the binaries, or leave out what needs it with %s",
			n.spellPolicy(job.DependsPass, job.Mark))
	}
}
