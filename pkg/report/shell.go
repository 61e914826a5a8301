package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
)

//go:embed prelude.sh
var prelude string

func writeShell(out *bufio.Writer, result *order.Result) {
	out.WriteString("#!/bin/sh\n")
	comment(out, "Written by pkg-order: "+Summary(result)+".")
	comment(out, "DEB_DIR says where the .deb files are, and DPKG overrides the dpkg command.")
	if result.Plan.Caveat != nil {
		comment(out, "This is a "+bestEffort(result))
	}
	out.WriteString(prelude + "\n")

	// The braces make the shell read the plan whole before it runs any of it.
	// So a cut-off script does nothing, and dpkg cannot eat a piped one.
	out.WriteString("{\n")
	variables := findFiles(out, result)
	for _, arch := range result.Unregistered {
		fmt.Fprintf(out, "need_architecture %s\n", quote(string(arch)))
	}
	out.WriteString("stop_on_faults\n")
	installment := 1
	for _, step := range result.Plan.Steps {
		out.WriteString("\n")
		if step.Installment > installment {
			installment = step.Installment
			comment(out, "break: "+step.Reason)
		}
		out.WriteString("dpkg_" + step.Action.String())
		for _, p := range step.Packages {
			if step.Action.Unpacks() {
				fmt.Fprintf(out, " \\\n\t\"$%s\"", variables[p])
			} else {
				fmt.Fprintf(out, " \\\n\t%s", quote(dpkgName(p, result.Arch)))
			}
		}
		out.WriteString("\n")
	}
	out.WriteString("}\n")
}

// findFiles writes the lines that look for every file, and returns the
// variable that then holds each path.
func findFiles(out *bufio.Writer, result *order.Result) map[*control.Package]string {
	variables, taken := make(map[*control.Package]string), make(map[string]bool)
	root, subdirs := commonRoot(result.Packages)
	fmt.Fprintf(out, "look_in %s\n", quote(root))
	for _, p := range result.Packages {
		variable := "deb_" + strings.Map(func(r rune) rune {
			if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
				return r
			}
			return '_'
		}, p.NameOn(result.Arch))
		if taken[variable] {
			variable = fmt.Sprintf("deb%d%s", len(variables), strings.TrimPrefix(variable, "deb"))
		}
		variables[p], taken[variable] = variable, true
		fmt.Fprintf(out, "find_deb %s %s %s %s", quote(subdirs[p.Dir()]), quote(p.Filename), quote(cacheName(p)), quote(strings.ToLower(p.SHA256)))
		if p.FromDeb() {
			fmt.Fprintf(out, " %d", p.Size)
		}
		fmt.Fprintf(out, "; %s=$deb\n", variable)
	}
	return variables
}

// commonRoot returns the deepest directory that holds those of all the packages,
// and the way from it to each. It is absolute, so that the script can be run from
// anywhere. The directory of a pipe is of no use, and counts as the current one.
func commonRoot(packages []*control.Package) (root string, subdirs map[string]string) {
	subdirs = make(map[string]string)
	for _, p := range packages {
		dir := p.Dir()
		if _, known := subdirs[dir]; known {
			continue
		}
		if dir == "/dev" || dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") {
			dir = "."
		}
		if absolute, err := filepath.Abs(dir); err == nil {
			dir = absolute
		}
		dir = strings.TrimSuffix(dir, "/") + "/"
		for root = cmp.Or(root, dir); !strings.HasPrefix(dir, root); {
			root = root[:strings.LastIndexByte(root[:len(root)-1], '/')+1]
		}
		subdirs[p.Dir()] = dir
	}
	for given, dir := range subdirs {
		subdirs[given] = strings.TrimPrefix(dir, root)
	}
	return filepath.Clean(root), subdirs
}

var cacheEscapes = strings.NewReplacer("%", "%25", "/", "%2f", ":", "%3a", "_", "%5f")

// cacheName returns the name that apt gives a package's file in its cache.
func cacheName(p *control.Package) string {
	escape := cacheEscapes.Replace
	return fmt.Sprintf("%s_%s_%s.deb", escape(p.Name), escape(string(p.Version)), escape(string(p.Architecture)))
}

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
