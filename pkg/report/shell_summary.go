package report

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

// A fate is what a plan does with a package, as the summary of its script words it.
type fate string

const (
	fateRemove    fate = "remove"
	fateRename    fate = "rename"
	fatePurge     fate = "purge"
	fateDowngrade fate = "downgrade"
	fateInstall   fate = "install"
	fateUpgrade   fate = "upgrade"
	fateReinstall fate = "reinstall"
	fateConfigure fate = "configure"
)

// fates has first those that a reader most needs to see.
var fates = []fate{
	fateRemove, fateRename, fatePurge, fateDowngrade, fateInstall, fateUpgrade, fateReinstall, fateConfigure,
}

// writeSummary writes the comment that a person reads before running the script.
func (s *script) writeSummary(out *bufio.Writer, howToRun []string) {
	versions := s.versionsByFate()
	var counts, rows []string
	for _, f := range fates {
		counts = withCount(counts, len(versions[f]), "to "+string(f))
		for _, text := range slices.Sorted(slices.Values(versions[f])) {
			rows = append(rows, fmt.Sprintf("  %-9s %s", f, text))
		}
	}
	for _, paragraph := range [][]string{s.overview(counts), rows, howToRun} {
		if len(paragraph) > 0 {
			out.WriteString("#\n")
		}
		for _, line := range paragraph {
			comment(out, line)
		}
	}
}

var howToInstall = []string{
	"The function main has the steps, and the rest serves it. It is safe to run this again.",
	"DEB_DIR says where the .deb files are, and DPKG_OPTIONS adds options to dpkg. See pkg-order(1) for more.",
}

func (s *script) overview(counts []string) []string {
	var lines []string
	add := func(label, text string) { lines = append(lines, fmt.Sprintf("%-9s %s", label+":", text)) }
	if len(counts) > 0 {
		add("Packages", strings.Join(counts, ", ")+", in "+prose.Count(len(s.result.Plan.Steps), "step"))
	}
	for _, removal := range s.result.Removals {
		if removal.Kind == job.Lost {
			add("Lost", s.withVersion(removal.Package)+": "+removal.Reason)
		}
	}
	for _, removal := range s.result.Plan.Temporary {
		add("Away", s.withVersion(removal.Package)+" is removed for a while")
	}
	for _, p := range s.result.Marked {
		add("Left out", s.withVersion(p))
	}
	for _, p := range kernelsOf(s.result) {
		add("Kernel", s.withVersion(p)+", which takes a reboot")
	}
	if size := s.result.InstalledSizeChange(); size > 0 {
		add("Room", prose.Bytes(size)+" more")
	} else if size < 0 {
		add("Room", prose.Bytes(-size)+" less")
	}
	var fromIndexes, atHand []*control.Package
	for _, p := range s.result.Packages {
		if p.FromDeb() {
			atHand = append(atHand, p)
		} else {
			fromIndexes = append(fromIndexes, p)
		}
	}
	if text := sizeOfFiles(fromIndexes); text != "" {
		add("Download", text)
	}
	if text := sizeOfFiles(atHand); text != "" {
		add("At hand", text)
	}
	return lines
}

// sizeOfFiles returns "" if no size is known.
func sizeOfFiles(packages []*control.Package) string {
	var size int64
	for _, p := range packages {
		size += p.Size
	}
	if size == 0 {
		return ""
	}
	return prose.Bytes(size) + " in " + prose.Count(len(packages), "file")
}

func (s *script) withVersion(p *control.Package) string {
	return p.NameOn(s.result.Arch) + " " + string(p.Version)
}

// versionsByFate returns a line with the old and the new version of each package.
func (s *script) versionsByFate() map[fate][]string {
	lines := make(map[fate][]string)
	add := func(f fate, text string) { lines[f] = append(lines[f], text) }
	for _, p := range s.result.Packages {
		old := cmp.Or(s.host.Superseded[p], &control.Package{})
		switch order := old.Version.Compare(p.Version); {
		case old.Version == "":
			add(fateInstall, s.withVersion(p))
		case order < 0:
			add(fateUpgrade, s.withVersion(old)+" -> "+string(p.Version))
		case order > 0:
			add(fateDowngrade, s.withVersion(old)+" -> "+string(p.Version))
		default:
			add(fateReinstall, s.withVersion(p))
		}
	}
	heirs := make(map[*control.Package]*control.Package)
	for _, removal := range s.result.Removals {
		if removal.Kind == job.Renamed {
			heirs[removal.Package] = removal.By
		}
	}
	for _, p := range s.result.Removed {
		if heir := heirs[p]; heir != nil {
			add(fateRename, s.withVersion(p)+" -> "+s.withVersion(heir))
		} else {
			add(fateRemove, s.withVersion(p))
		}
	}
	for _, p := range s.result.Purged {
		add(fatePurge, s.withVersion(p))
	}
	for _, p := range onlyConfigured(s.result.Plan) {
		add(fateConfigure, s.withVersion(p))
	}
	return lines
}

// onlyConfigured returns the packages that a plan configures without having unpacked them.
func onlyConfigured(plan *tsort.Plan) []*control.Package {
	var found []*control.Package
	seen := make(map[*control.Package]bool)
	for _, step := range plan.Steps {
		for _, p := range step.Packages {
			if step.Action == tsort.Configure && !seen[p] {
				found = append(found, p)
			}
			if step.Action == tsort.Configure || step.Action.Unpacks() {
				seen[p] = true
			}
		}
	}
	return found
}
