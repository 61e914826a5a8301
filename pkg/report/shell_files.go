package report

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"strings"
	"unicode"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// findFiles writes the lines that look for every file, and returns the
// variable that then holds each path.
func (s *script) findFiles() map[*control.Package]string {
	variables, taken := make(map[*control.Package]string), make(map[string]bool)
	if len(s.result.Packages) == 0 {
		return nil
	}
	root, subdirs := commonRoot(s.result.Packages)
	s.line("look_in %s", quote(root))
	for _, p := range s.result.Packages {
		variable := "deb_" + strings.Map(func(r rune) rune {
			if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
				return r
			}
			return '_'
		}, p.NameOn(s.result.Arch))
		if taken[variable] {
			variable = fmt.Sprintf("deb%d%s", len(variables), strings.TrimPrefix(variable, "deb"))
		}
		variables[p], taken[variable] = variable, true
		last := ""
		if fetched := path.Base(inAddress(p.Filename)); p.FromDeb() {
			last = fmt.Sprint(" ", p.Size)
		} else if fetched != path.Base(p.Filename) {
			last = " '' " + quote(fetched)
		}
		s.line("find_deb %s %s %s %s %s %s%s; %s=$deb", quote(fetchedName(p)), quote(s.name(p)), quote(subdirs[p.Dir()]), quote(p.Filename), quote(cacheName(p)), quote(strings.ToLower(p.SHA256)), last, variable)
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

// cacheName returns the name that apt gives a package's file in its cache.
func cacheName(p *control.Package) string {
	escape := func(text string) string { return prose.PercentEscape(text, "%/:_") }
	return fmt.Sprintf("%s_%s_%s.deb", escape(p.Name), escape(string(p.Version)), escape(string(p.Architecture)))
}
