package report

import (
	"bufio"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// A script is a shell script that is being written.
type script struct {
	text      strings.Builder // of the function that is being written, which in the end is main
	functions strings.Builder // that are written for this plan, beside main
	tasks     strings.Builder // that the jobs of a fetch script share
	result    *order.Result
	host      *order.Host
	// sums has the SHA256 of the files that no index describes.
	sums map[*control.Package]string
	// fresh is set for a system that the script's caller has only just made, and
	// that has no settings or edited files to respect.
	fresh bool
}

func newScript(result *order.Result) *script {
	return &script{result: result, host: cmp.Or(result.Host(), unknownHost(result))}
}

// writeShell writes nothing if it cannot read a file that it must sum.
func writeShell(out *bufio.Writer, result *order.Result) error {
	sums, err := sumFiles(result.Packages)
	if err != nil {
		return err
	}
	s := newScript(result)
	s.sums = sums

	out.WriteString("#!/bin/sh\n")
	comment(out, "Written by pkg-order: "+Summary(result)+".")
	if result.Plan.Caveat != nil {
		comment(out, "This is a "+bestEffort(result))
	}
	switch {
	case len(result.Plan.Steps)+len(result.Purged)+len(s.host.Marks) == 0:
		closing := strings.Join(append([]string{"pkg-order: the plan has no steps"}, s.shortcomings()...), "; ")
		out.WriteString("echo " + quote(closing) + " >&2\n")
	case result.Bootstrap != nil:
		writeBootstrap(out, s)
	default:
		s.writeSummary(out, howToInstall)
		out.WriteString(s.installer())
	}
	return nil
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

// define makes a function of the lines that write writes.
func (s *script) define(name string, write func()) {
	outer := s.text.String()
	s.text.Reset()
	write()
	fmt.Fprintf(&s.functions, "%s() {\n%s}\n\n", name, &s.text)
	s.text.Reset()
	s.text.WriteString(outer)
}

// installer returns the script that carries out the plan. Its function main has only the steps.
func (s *script) installer() string {
	s.define("prepare", s.prepare)
	s.define("conclude", s.conclude)
	s.line("prepare \"$@\"\n")
	s.steps()
	s.line("conclude")
	return s.whole(fmt.Sprintf("%stable='\n%s'", tableLegend, s.table()))
}

func (s *script) configures() bool {
	return slices.ContainsFunc(s.result.Plan.Steps, func(step tsort.Step) bool {
		return step.Action.Unpacks() || step.Action == tsort.Configure
	})
}

// setsMarks also holds for a plan without marks of its own, which may finish the work
// of a script that had some.
func (s *script) setsMarks() bool { return len(s.host.Marks) > 0 || s.configures() }

// followsApt reports whether apt would call dpkg for this plan, with its settings.
func (s *script) followsApt() bool {
	return !s.fresh && len(s.result.Plan.Steps)+len(s.result.Purged) > 0
}

// prepare writes all that comes before the first step.
func (s *script) prepare() {
	s.lineIf(!s.fresh, `refuse_arguments $# 'DEB_DIR says where the files are, and DPKG=echo only shows the calls'`)
	s.line("native=%s", quote(word(s.result.Arch)))
	s.line("steps=%d", len(s.result.Plan.Steps))
	s.line("find_dpkg")
	s.lineIf(s.followsApt(), "read_apt_settings")
	s.line("take_lock")
	s.checks()
	s.line("begin")
	s.lineIf(s.followsApt(), "start_as_apt")
	s.lineIf(s.setsMarks(), "prepare_marks")
	s.lineIf(s.followsApt(), "open_history")
	s.line("resume")
}

func (s *script) checks() {
	s.line("check_host")
	for _, arch := range s.result.Unregistered {
		s.line("need_architecture %s", quote(string(arch)))
	}
	s.findFiles()
	s.lineIf(!s.fresh && s.configures(), "check_conffiles")
	hasSize := func(p *control.Package) bool { return p.InstalledSize() > 0 }
	s.lineIf(slices.ContainsFunc(s.result.Packages, hasSize), "check_space")
	if !s.fresh && len(s.result.Packages) > 0 {
		coming, goingFirst := forBoot(s.result.Plan)
		s.line("check_boot %s %s", s.nameList(coming), s.nameList(goingFirst))
	}
	s.line("stop_on_faults")
}

func (s *script) steps() {
	variables := s.fileVariables()
	installment := 1
	for _, step := range s.result.Plan.Steps {
		if step.Installment > installment {
			installment = step.Installment
			s.line("# break: %s", prose.Printable(step.Reason))
		}
		argument := s.forDpkg
		if step.Action.Unpacks() {
			argument = func(p *control.Package) string { return `"$` + variables[p] + `"` }
		}
		s.call("dpkg_"+step.Action.String(), prose.Map(step.Packages, argument))
		s.line("")
	}
}

// conclude writes all that comes after the last step.
func (s *script) conclude() {
	s.line("finish")
	s.lineIf(s.setsMarks(), "set_marks")
	s.line("stop_on_failure")
	if len(s.result.Purged) > 0 {
		s.call("purge_removed", prose.Map(s.result.Purged, s.forDpkg))
	}
	s.lineIf(s.followsApt(), "end_as_apt")
	if s.fresh {
		return
	}
	s.line("mention_reboot %s", quote(s.someNames(kernelsOf(s.result))))
	s.lineIf(s.setsMarks(), "mention_old_sources")
	if releases := s.releaseDates(); len(releases) > 0 {
		s.call("mention_old_lists", releases)
	}
	s.leaveShortcomings()
	s.line("say_done")
}

// leaveShortcomings writes the lines that add them to a run's last line.
func (s *script) leaveShortcomings() {
	for _, task := range s.shortcomings() {
		s.line("leave %s", quote(task))
	}
}

// shortcomings says what the plan has not done, since whoever runs the script may not have seen its warnings.
func (s *script) shortcomings() []string {
	var unfinished []*control.Package
	for _, f := range s.result.Findings {
		if f.Kind == job.Unfinished && f.Package != nil {
			unfinished = append(unfinished, f.Package)
		}
	}
	var tasks []string
	if len(unfinished) > 0 {
		tasks = append(tasks, "mend what stays unfinished: "+s.someNames(unfinished))
	}
	if len(s.result.Marked) > 0 {
		tasks = append(tasks, "see to what the plan has left out: "+s.someNames(s.result.Marked))
	}
	return tasks
}

// releaseDates returns the arguments of mention_old_lists, for the suites that packages come from.
func (s *script) releaseDates() []string {
	arguments := make(map[string]bool)
	for _, p := range s.result.Packages {
		origin := s.result.Origin(p)
		if origin.ListPrefix != "" && !origin.Published.IsZero() {
			arguments[fmt.Sprint(quote(origin.ListPrefix), " ", origin.Published.Unix())] = true
		}
	}
	return slices.Sorted(maps.Keys(arguments))
}

// name returns a package's name as apt and the table have it.
func (s *script) name(p *control.Package) string { return word(p.NameOn(s.result.Arch)) }

// someNames returns the first few names, for a sentence.
func (s *script) someNames(packages []*control.Package) string {
	return prose.Join(prose.Map(packages, s.name), 5)
}

// nameList returns some names as one quoted argument.
func (s *script) nameList(packages []*control.Package) string {
	return quote(strings.Join(prose.Map(packages, s.name), " "))
}

// forDpkg returns, quoted, a name that dpkg cannot find ambiguous.
func (s *script) forDpkg(p *control.Package) string {
	if p.MultiArch == control.MultiArchSame && p.Architecture != "" {
		return quote(word(p.Name + ":" + string(p.Architecture)))
	}
	return quote(s.name(p))
}
