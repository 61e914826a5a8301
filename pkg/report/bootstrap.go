package report

import (
	"bufio"
	"crypto/sha256"
	"maps"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
)

var howToBootstrap = []string{
	"It makes a system in an empty directory: DEB_DIR=DEBS sh SCRIPT DIRECTORY. If it is stopped, run it again.",
	"The function main has what is done outside, and print_plan the script that runs in the new system.",
}

// writeBootstrap writes the script that makes a system in an empty directory. It
// holds the ordinary script of the plan, which it runs in that system.
func writeBootstrap(out *bufio.Writer, s *script) {
	result := s.result
	s.writeSummary(out, howToBootstrap)
	inner := newScript(result)
	inner.fresh = true
	plan := inner.installer()

	// The plan is named for its packages, so that the files may move between runs.
	s.line(`check_target %.6x "$@"`, sha256.Sum256([]byte(s.table())))
	s.line(`if [ "$extracted" = 0 ]; then`)
	s.extraction()
	s.line("fi")
	s.line("run_plan")
	s.aptSetup()
	s.leaveShortcomings()
	s.line("finish_target %s %s", quote(word(result.Arch)), quote(prose.Count(len(result.Packages), "package")))
	out.WriteString(s.whole("print_plan() {\ncat <<'END OF THE PLAN'\n" + plan + "END OF THE PLAN\n}\n"))
}

// extraction writes all that it takes for dpkg to run in the new system.
func (s *script) extraction() {
	variables := s.findFiles()
	system, files := roomFor(s.result.Packages)
	s.line("check_room %d %d", system, files)
	s.line("stop_on_faults")
	s.line("claim_target")
	s.call("gather", prose.Map(s.result.Packages, func(p *control.Package) string {
		return `"$` + variables[p] + `" ` + quote(cacheName(p))
	}))
	s.call("extract", prose.Map(extractedInOrder(s.result), func(p *control.Package) string {
		return quote(cacheName(p))
	}))
	commands := s.result.Bootstrap.Commands
	for _, name := range slices.Sorted(maps.Keys(commands)) {
		provider := commands[name].Name
		if !strings.Contains(name+provider, "/") {
			s.line("stand_in %s %s", quote(name), quote(provider))
		}
	}
	archs := quote(string(s.result.Arch))
	for _, arch := range s.result.Unregistered {
		archs += " " + quote(string(arch))
	}
	s.line("start_database %s", archs)
}

// roomFor returns the bytes that a system of these packages takes, and those of their
// .deb files. A tenth is added to the first, for dpkg's database and for whole blocks.
func roomFor(packages []*control.Package) (system, files int64) {
	for _, p := range packages {
		system += max(p.InstalledSize(), p.Size) // a stanza need not give the first
		files += p.Size
	}
	return system + system/10, files
}

// extractedInOrder returns the extracted packages in the order in which the plan unpacks them.
func extractedInOrder(result *order.Result) []*control.Package {
	waiting := make(map[*control.Package]bool)
	for _, p := range result.Bootstrap.Extracted {
		waiting[p] = true
	}
	var ordered []*control.Package
	for _, step := range result.Plan.Steps {
		for _, p := range step.Packages {
			if waiting[p] {
				ordered = append(ordered, p)
				delete(waiting, p)
			}
		}
	}
	return ordered
}

// aptSetup writes the lines that give the new system's apt its sources, pins and keys.
func (s *script) aptSetup() {
	b := s.result.Bootstrap
	for _, path := range slices.Sorted(maps.Keys(b.AptFiles)) {
		s.line("give_apt %s %s", quote(path), quote(b.AptFiles[path]))
	}
	for _, line := range b.AptSources {
		s.line("add_source %s", quote(line))
	}
}
