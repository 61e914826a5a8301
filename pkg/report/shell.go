package report

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// A script is a shell script that is being written.
type script struct {
	text   strings.Builder // of its function main
	tasks  strings.Builder // that the jobs of a fetch script share
	result *order.Result
	host   *order.Host
	// fresh is set for a system that the script's caller has only just made, and
	// that has no settings or edited files to respect.
	fresh bool
}

func newScript(result *order.Result) *script {
	return &script{result: result, host: cmp.Or(result.Host(), unknownHost(result))}
}

func writeShell(out *bufio.Writer, result *order.Result) {
	out.WriteString("#!/bin/sh\n")
	comment(out, "Written by pkg-order: "+Summary(result)+".")
	if result.Plan.Caveat != nil {
		comment(out, "This is a "+bestEffort(result))
	}
	s := newScript(result)
	if len(result.Plan.Steps)+len(result.Purged)+len(s.host.Marks) == 0 {
		return
	}
	if result.Bootstrap != nil {
		writeBootstrap(out, result)
		return
	}
	comment(out, "The function main has the plan, and the rest serves it. It is safe to run this again.")
	comment(out, "DEB_DIR says where the .deb files are, and DPKG_OPTIONS adds options to dpkg. See pkg-order(1) for more.")
	out.WriteString(s.installer())
}

// installer returns the script that carries out the plan.
func (s *script) installer() string {
	table := s.table()
	variables := s.checks()
	// A plan without marks of its own may finish the work of a script that had some.
	setsMarks := len(s.host.Marks) > 0 || s.configures()
	s.line("begin")
	s.lineIf(s.followsApt(), "start_as_apt")
	s.lineIf(setsMarks, "prepare_marks")
	s.lineIf(s.followsApt(), "open_history")
	s.line("resume\n\n# The steps")
	s.steps(variables)
	s.line("finish")
	s.lineIf(setsMarks, "set_marks")
	if len(s.result.Purged) > 0 {
		s.call("purge_removed", prose.Map(s.result.Purged, s.forDpkg))
	}
	s.lineIf(s.followsApt(), "end_as_apt")
	return s.whole(fmt.Sprintf("%stable='\n%s'", tableLegend, table))
}

func (s *script) configures() bool {
	return slices.ContainsFunc(s.result.Plan.Steps, func(step tsort.Step) bool { return step.Action.Unpacks() || step.Action == tsort.Configure })
}

// followsApt reports whether apt would call dpkg for this plan, with its settings.
func (s *script) followsApt() bool {
	return !s.fresh && len(s.result.Plan.Steps)+len(s.result.Purged) > 0
}

func (s *script) line(format string, args ...any) { fmt.Fprintf(&s.text, format+"\n", args...) }

func (s *script) lineIf(needed bool, text string) {
	if needed {
		s.line("%s", text)
	}
}

// call writes a command with one argument a line.
func (s *script) call(command string, arguments []string) {
	s.line("%s", strings.Join(append([]string{command}, arguments...), " \\\n\t"))
}

// checks writes all that comes before the first change. It returns the variable
// that holds the path of each new package.
func (s *script) checks() map[*control.Package]string {
	s.lineIf(!s.fresh, `refuse_arguments $# 'DEB_DIR says where the files are, and DPKG=echo only shows the calls'`)
	s.line("native=%s steps=%d", quote(word(s.result.Arch)), len(s.result.Plan.Steps))
	s.line("find_dpkg")
	s.lineIf(s.followsApt(), "read_apt_settings")
	s.line("take_lock\ncheck_host")
	for _, arch := range s.result.Unregistered {
		s.line("need_architecture %s", quote(string(arch)))
	}
	variables := s.findFiles()
	s.lineIf(!s.fresh && s.configures(), "check_conffiles")
	s.lineIf(slices.ContainsFunc(s.result.Packages, func(p *control.Package) bool { return p.InstalledSize() > 0 }), "check_space")
	s.line("stop_on_faults")
	return variables
}

func (s *script) steps(variables map[*control.Package]string) {
	installment := 1
	for _, step := range s.result.Plan.Steps {
		if step.Installment > installment {
			installment = step.Installment
			s.line("# break: %s", prose.Printable(step.Reason))
		}
		s.call("dpkg_"+step.Action.String(), prose.Map(step.Packages, func(p *control.Package) string {
			if step.Action.Unpacks() {
				return `"$` + variables[p] + `"`
			}
			return s.forDpkg(p)
		}))
		s.line("")
	}
}

// name returns a package's name as apt and the table have it.
func (s *script) name(p *control.Package) string { return word(p.NameOn(s.result.Arch)) }

// forDpkg returns, quoted, a name that dpkg cannot find ambiguous.
func (s *script) forDpkg(p *control.Package) string {
	if p.MultiArch == control.MultiArchSame && p.Architecture != "" {
		return quote(word(p.Name + ":" + string(p.Architecture)))
	}
	return quote(s.name(p))
}
