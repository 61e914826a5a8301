package report

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// findFiles writes the lines that look for every file, and returns the
// variable that then holds each path.
func (s *script) findFiles() map[*control.Package]string {
	if len(s.result.Packages) == 0 {
		return nil
	}
	// No file lies beside apt's lists.
	named := slices.DeleteFunc(slices.Clone(s.result.Packages), func(p *control.Package) bool {
		return s.result.Origin(p).Standing != job.Unranked
	})
	root, subdirs := commonRoot(named)
	if s.fresh {
		root = "."
	}
	s.line("check_files %s", quote(root))

	variables := s.fileVariables()
	s.define("find_files", func() {
		for _, p := range s.result.Packages {
			arguments := prose.Map(s.howToFind(p, subdirs[p.Dir()]), quote)
			s.line("find_deb %s; %s=$deb", strings.Join(arguments, " "), variables[p])
		}
	})
	return variables
}

// fileVariables names a variable for the path of each new package.
func (s *script) fileVariables() map[*control.Package]string {
	forVariable := func(r rune) rune {
		if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return '_'
	}
	variables := make(map[*control.Package]string)
	taken := make(map[string]bool)
	for i, p := range s.result.Packages {
		name := strings.Map(forVariable, p.NameOn(s.result.Arch))
		variables[p] = "deb_" + name
		if taken[name] {
			variables[p] = fmt.Sprintf("deb%d_%s", i, name)
		}
		taken[name] = true
	}
	return variables
}

// howToFind returns the arguments of find_deb.
func (s *script) howToFind(p *control.Package, subdir string) []string {
	if s.fresh { // the caller has checked the files, and given them these names
		return []string{s.name(p), "", "", cacheName(p)}
	}
	sums := prose.PercentEscape(checksumWords(p), "")
	if digest := s.sums[p]; digest != "" {
		sums = "sha256:" + digest
	}
	size := ""
	if p.Size > 0 && p.SHA256 == "" {
		size = fmt.Sprint(p.Size)
	}
	return append([]string{s.name(p), sums, size}, s.placesOf(p, subdir)...)
}

// placesOf returns the names that a package's file may have, as find_deb takes them.
func (s *script) placesOf(p *control.Package, subdir string) (places []string) {
	add := func(place string) {
		known := func(other string) bool { return other == place || path.Base(other) == place }
		if !slices.ContainsFunc(places, known) {
			places = append(places, place)
		}
	}
	if p.Filename != "" {
		add(subdir + p.Filename)
		add(p.Filename)
	}
	add(cacheName(p))
	add(fetchedName(p))
	if p.Filename != "" && !p.FromDeb() {
		add(path.Base(job.Address{Filename: p.Filename}.URL())) // as curl saves it
		add(prose.PercentUnescape(path.Base(p.Filename)))       // as wget may
	}
	for _, address := range s.result.Addresses(p) {
		if directory := aptrules.LocalDirectory(address.Base); directory != "" {
			add("file:" + directory + address.Filename)
		}
	}
	return places
}

// commonRoot returns the deepest directory that holds those of all the packages,
// and the way from it to each. It is absolute, so that the script can be run from
// anywhere. Without packages, the root is ".".
func commonRoot(packages []*control.Package) (root string, subdirs map[string]string) {
	subdirs = make(map[string]string)
	for _, p := range packages {
		if _, known := subdirs[p.Dir()]; known {
			continue
		}
		dir := absoluteDirectory(p.Dir())
		subdirs[p.Dir()] = dir
		root = cmp.Or(root, dir)
		for !strings.HasPrefix(dir, root) {
			root, _ = path.Split(strings.TrimSuffix(root, "/"))
		}
	}
	for given, dir := range subdirs {
		subdirs[given] = strings.TrimPrefix(dir, root)
	}
	return filepath.Clean(root), subdirs
}

// absoluteDirectory returns a path with a final slash. The directory of a pipe is of
// no use, and counts as the current one.
func absoluteDirectory(dir string) string {
	if dir == "/dev" || dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") {
		dir = "."
	}
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	return strings.TrimSuffix(dir, "/") + "/"
}
