package report

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// findFiles writes the lines that look for every file, and returns the
// variable that then holds each path.
func (s *script) findFiles() map[*control.Package]string {
	variables, taken := make(map[*control.Package]string), make(map[string]bool)
	if len(s.result.Packages) == 0 {
		return nil
	}
	// No file lies beside apt's lists.
	root, subdirs := commonRoot(slices.DeleteFunc(slices.Clone(s.result.Packages), func(p *control.Package) bool {
		return s.result.Origin(p).Standing != job.Unranked
	}))
	if s.fresh {
		root = "."
	}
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
		sum, size := proofOf(p)
		arguments := append([]string{s.name(p), sum, size}, s.placesOf(p, subdirs[p.Dir()])...)
		if s.fresh { // the caller has checked the files, and given them these names
			arguments = []string{s.name(p), "", "", cacheName(p)}
		}
		s.line("find_deb %s; %s=$deb", strings.Join(prose.Map(arguments, quote), " "), variable)
	}
	s.lineIf(len(s.result.Packages) > 1, "count_missing")
	return variables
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
		if directory := localDirectory(address.Base); directory != "" {
			add("file:" + directory + address.Filename)
		}
	}
	return places
}

// proofOf returns what the helper is_sound takes to know a package's file: its best
// sum as ALGORITHM:DIGEST, and its size unless that sum is SHA256. Either may be empty.
func proofOf(p *control.Package) (sum, size string) {
	if best := checksumOf(p); best.digest != "" {
		sum = best.algorithm + ":" + best.digest
	}
	if p.Size > 0 && p.SHA256 == "" {
		size = fmt.Sprint(p.Size)
	}
	return sum, size
}

// localDirectory returns the directory of a repository on the host itself, with a
// final slash, or "" if the address is of another kind.
func localDirectory(address string) string {
	scheme, directory, _ := strings.Cut(address, ":")
	if scheme != "file" && scheme != "copy" {
		return ""
	}
	return strings.TrimSuffix(path.Join("/", prose.PercentUnescape(directory)), "/") + "/"
}

// commonRoot returns the deepest directory that holds those of all the packages,
// and the way from it to each. It is absolute, so that the script can be run from
// anywhere. The directory of a pipe is of no use, and counts as the current one.
// Without packages, the root is ".".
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
