package apt

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/control"
)

// A release is one suite of one repository: how the sources name it, and what its
// Release file says.
type release struct {
	source  source   // the first that names it
	entries []stanza // of all that name it, which share their options
	wanted  []target
	mirrors []mirror
	site    string // the repository's host
	name    string // the suite, as the source calls it

	fields                                    stanza
	archive, codename, version, origin, label string
	files                                     map[string][]promise // by path below the Release file
}

// A promise is one line of a Release file's checksums.
type promise struct {
	field, digest string
	size          int64
}

// option returns an option of the sources, such as Signed-By.
func (r *release) option(name string) (value string) {
	for _, entry := range r.entries {
		value = cmp.Or(value, entry.get(name))
	}
	return value
}

// releaseFile returns the suite's InRelease, or else its Release, or "" if it has neither.
func (s *System) releaseFile(r *release) string {
	for _, name := range []string{"InRelease", "Release"} {
		if file := s.inLists(r.source.listName(name)); s.lists.isFile(file) {
			return file
		}
	}
	return ""
}

// readOwnRelease reads a Release file that the root's apt has checked.
func (s *System) readOwnRelease(r *release) error {
	lines, err := s.lists.lines(s.releaseFile(r))
	r.parse(lines)
	if until := s.validUntil(r); !until.IsZero() && until.Before(time.Now()) {
		s.root.warnf(r.source.at, "the lists of %s expired on %s, and may name files that are gone; %v", r.source, until.Format(time.DateOnly), s.remedy())
	}
	return err
}

// parse reads a Release file. Its faults are the publisher's, and get no warning.
func (r *release) parse(lines []string) {
	if len(lines) > 0 && textfile.IsSigned(lines[0]) {
		lines, _ = textfile.WithoutSignature(lines)
	}
	stanzas, _ := splitStanzas(lines, "")
	if len(stanzas) == 0 {
		return
	}
	f := stanzas[0]
	r.fields, r.archive, r.codename = f, f.get("Suite"), f.get("Codename")
	r.version, r.origin, r.label = f.get("Version"), f.get("Origin"), f.get("Label")
	r.files = make(map[string][]promise)
	for field := range hashes {
		for line := range slices.Chunk(f.words(field), 3) {
			if len(line) == 3 && strings.Contains(line[2], "Packages") {
				size, _ := strconv.ParseInt(line[1], 10, 64) // as in apt, what is no number is 0
				r.files[line[2]] = append(r.files[line[2]], promise{field, line[0], size})
			}
		}
	}
}

// names reports whether the Release file has a list, in any compression.
func (r *release) names(list string) bool {
	return slices.ContainsFunc(compressions, func(suffix string) bool { return r.files[list+suffix] != nil })
}

// promises reports whether "apt update" would have fetched a list. It fetches
// none that is empty, or that a Release file with checksums does not name.
func (r *release) promises(t target, list string) bool {
	archs := r.fields.words("Architectures")
	switch {
	case t.arch == control.ArchAll && (len(archs) > 0 && !slices.Contains(archs, "all") || slices.Contains(r.fields.words("No-Support-for-Architecture-all"), "Packages")):
		return false
	case len(r.files) == 0:
		return t.arch != control.ArchAll
	}
	return r.names(list) && !slices.ContainsFunc(r.files[list], func(p promise) bool { return p.size == 0 })
}

// standardPriority is that of the suite's versions if no pin says otherwise.
func (r *release) standardPriority() int {
	if upgrades, _ := truth(r.fields.get("ButAutomaticUpgrades")); upgrades {
		return installedPriority
	}
	if notAutomatic, _ := truth(r.fields.get("NotAutomatic")); notAutomatic {
		return notAutomaticPriority
	}
	return normalPriority
}
