package apt

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pkg-order/internal/util/textfile"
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

	proof proof

	listPrefix string // of the names of its files in apt's lists
	published  time.Time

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
	r.proof = s.ownProof(r)
	until := s.validUntil(r)
	if !until.IsZero() && until.Before(time.Now()) {
		s.root.warnf(r.source.at, "the lists of %s expired on %s, and may name files that are gone; %v",
			r.source, until.Format(time.DateOnly), s.remedy())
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
	r.fields = stanzas[0]
	r.archive = r.fields.get("Suite")
	r.codename = r.fields.get("Codename")
	r.version = r.fields.get("Version")
	r.origin = r.fields.get("Origin")
	r.label = r.fields.get("Label")
	r.listPrefix = r.source.listName("")
	r.published = parseDate(r.fields.get("Date"))
	r.files = make(map[string][]promise)
	for field := range hashes {
		for line := range slices.Chunk(r.fields.words(field), 3) {
			if len(line) == 3 && strings.Contains(line[2], "Packages") {
				size, _ := strconv.ParseInt(line[1], 10, 64) // as in apt, what is no number is 0
				r.files[line[2]] = append(r.files[line[2]], promise{field, line[0], size})
			}
		}
	}
}

// standardPriority is that of the suite's versions if no pin says otherwise.
func (r *release) standardPriority() int {
	upgrades, _ := truth(r.fields.get("ButAutomaticUpgrades"))
	notAutomatic, _ := truth(r.fields.get("NotAutomatic"))
	switch {
	case upgrades:
		return installedPriority
	case notAutomatic:
		return notAutomaticPriority
	}
	return normalPriority
}
