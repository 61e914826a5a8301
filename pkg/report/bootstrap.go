package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
)

// writeBootstrap writes the script that makes a system in an empty directory. It
// holds the ordinary script of the plan, which it runs in that system.
func writeBootstrap(out *bufio.Writer, result *order.Result) {
	comment(out, "It makes a system in an empty directory: DEB_DIR=DEBS sh SCRIPT DIRECTORY. If it is stopped, run it again.")
	comment(out, "The function main has what is done outside, and print_plan the script that runs in the new system.")
	inner, s := newScript(result), newScript(result)
	inner.fresh = true
	plan := inner.installer()
	// The plan is named for its packages, so that the files may move between runs.
	s.line(`check_target %.6x "$@"`, sha256.Sum256([]byte(s.table())))
	s.line(`if [ "$extracted" = 0 ]; then`)
	s.extraction()
	s.line("fi\nrun_plan")
	b := result.Bootstrap
	for _, path := range slices.Sorted(maps.Keys(b.AptFiles)) {
		s.line("give_apt %s %s", quote(path), quote(b.AptFiles[path]))
	}
	for _, line := range b.AptSources {
		s.line("add_source %s", quote(line))
	}
	s.line("tidy_target")
	out.WriteString(s.whole("print_plan() {\ncat <<'END OF THE PLAN'\n" + plan + "END OF THE PLAN\n}\n"))
}

func (s *script) extraction() {
	b, variables := s.result.Bootstrap, s.findFiles()
	s.line("stop_on_faults\nclaim_target")
	s.call("gather", prose.Map(s.result.Packages, func(p *control.Package) string { return `"$` + variables[p] + `" ` + quote(cacheName(p)) }))
	// The largest go first, so that the processors finish together.
	bySize := slices.SortedStableFunc(slices.Values(b.Extracted), func(p, q *control.Package) int { return cmp.Compare(q.Size, p.Size) })
	s.call("extract", prose.Map(bySize, func(p *control.Package) string { return quote(cacheName(p)) }))
	for _, name := range slices.Sorted(maps.Keys(b.Commands)) {
		if provider := b.Commands[name].Name; !strings.Contains(name+provider, "/") {
			s.line("stand_in %s %s", quote(name), quote(provider))
		}
	}
	archs := append([]control.Arch{s.result.Arch}, s.result.Unregistered...)
	s.line("start_database %s", strings.Join(prose.Map(archs, func(arch control.Arch) string { return quote(string(arch)) }), " "))
}
