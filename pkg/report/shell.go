package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
)

// A script is the part of the shell script that is made for one plan.
type script struct {
	text   strings.Builder
	result *order.Result
	host   *order.Host
}

func writeShell(out *bufio.Writer, result *order.Result) {
	out.WriteString("#!/bin/sh\n")
	comment(out, "Written by pkg-order: "+Summary(result)+".")
	if result.Plan.Caveat != nil {
		comment(out, "This is a "+bestEffort(result))
	}
	s := script{result: result, host: cmp.Or(result.Host(), unknownHost(result))}
	if len(result.Plan.Steps)+len(s.host.Marks) == 0 {
		return
	}
	s.checks()
	s.steps()
	comment(out, `The steps are near the end, under "The steps". It is safe to run this again.`)
	comment(out, "DEB_DIR says where the .deb files are. DPKG and APT_MARK override those commands.")
	// The braces make the shell read the plan whole before it runs any of it.
	// So a cut-off script does nothing, and dpkg cannot eat a piped one.
	fmt.Fprintf(out, "%s\n{\n%sexit 0\n}\n", helpersFor(s.text.String()), &s.text)
}

func (s *script) line(format string, args ...any) { fmt.Fprintf(&s.text, format+"\n", args...) }

// call writes a command with one argument a line.
func (s *script) call(command string, arguments []string) {
	s.line("%s", strings.Join(append([]string{command}, arguments...), " \\\n\t"))
}

func (s *script) checks() {
	table := s.table()
	s.line("native=%s steps=%d", quote(word(s.result.Arch)), len(s.result.Plan.Steps))
	s.line("%stable='\n%s'\n", tableLegend, table)
	s.line("take_lock\ncheck_host")
	for _, arch := range s.result.Unregistered {
		s.line("need_architecture %s", quote(string(arch)))
	}
}

func (s *script) steps() {
	variables := s.findFiles()
	s.line("stop_on_faults")
	s.prepareMarks()
	s.line("begin\n\n# The steps")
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
			return quote(word(dpkgName(p, s.result.Arch)))
		}))
		s.line("")
	}
	s.line("finish")
	s.setMarks()
}

func (s *script) prepareMarks() {
	if len(s.host.Marks) == 0 {
		return
	}
	// The plan is named for what it does, so that the files may move between runs.
	name := sha256.New()
	name.Write([]byte(s.table()))
	var automatic []*control.Package
	for _, mark := range s.host.Marks {
		if fmt.Fprintln(name, s.name(mark.Package), mark.Automatic); mark.Automatic {
			automatic = append(automatic, mark.From...)
		}
	}
	s.call(fmt.Sprintf("prepare_marks '%x'", name.Sum(nil)[:6]), s.quoted(automatic...))
}

func (s *script) setMarks() {
	if len(s.host.Marks) == 0 {
		return
	}
	var automatic, manual []*control.Package
	for _, mark := range s.host.Marks {
		switch {
		case mark.From != nil:
			s.line("inherit %s", strings.Join(slices.Concat(s.quoted(mark.Package), s.quoted(mark.From...)), " "))
		case mark.Automatic:
			automatic = append(automatic, mark.Package)
		default:
			manual = append(manual, mark.Package)
		}
	}
	if len(automatic)+len(manual) < len(s.host.Marks) {
		s.line("mark_heirs")
	}
	if automatic != nil {
		s.call("set_mark auto", s.quoted(automatic...))
	}
	if manual != nil {
		s.call("set_mark manual", s.quoted(manual...))
	}
	s.line("drop_note")
}

// name returns a package's name as apt and the table have it.
func (s *script) name(p *control.Package) string { return word(p.NameOn(s.result.Arch)) }

func (s *script) quoted(packages ...*control.Package) []string {
	return prose.Map(packages, func(p *control.Package) string { return quote(s.name(p)) })
}

// word writes a name or a version as one word that means nothing to the shell or
// to awk. It changes none that dpkg accepts.
func word[S ~string](text S) string { return prose.PercentEscape(string(text), "\"'\\$`%*=,|()<>") }

// dpkgName returns a name that dpkg cannot find ambiguous.
func dpkgName(p *control.Package, native control.Arch) string {
	if p.MultiArch == control.MultiArchSame && p.Architecture != "" {
		return p.Name + ":" + string(p.Architecture)
	}
	return p.NameOn(native)
}

// quote writes any text as one shell word. What is not printable ASCII is spelt
// in octal, so that the script is safe to look at.
func quote(text string) string {
	isPlain := func(r rune) bool { return r >= ' ' && r <= '~' }
	if !strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) }) {
		if strings.ContainsAny(text, "$`\\'~") {
			return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "$", `\$`, "`", "\\`").Replace(text) + `"`
		}
		return "'" + text + "'"
	}
	body := strings.TrimRight(text, "\n") // a command substitution would drop these
	octal := prose.Map([]byte(body), func(c byte) string { return fmt.Sprintf(`\%03o`, c) })
	return `"$(printf '` + strings.Join(octal, "") + `')` + text[len(body):] + `"`
}
