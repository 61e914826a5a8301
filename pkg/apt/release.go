package apt

import (
	"path"
	"slices"
	"strings"

	"pkg-order/internal/util/textfile"
)

// A release is what a suite's Release file says, and where the suite is from.
type release struct {
	archive, codename, version, origin, label string
	notAutomatic, butAutomaticUpgrades        bool
	checksums                                 []string // "sum size file"

	site    string // the repository's host
	mirrors []mirror
	name    string // the suite, as the source calls it
}

func (s *System) readRelease(src source) (*release, error) {
	mirrors, err := s.root.mirrors(src.uri)
	if err != nil {
		return nil, err
	}
	r := &release{site: src.uri.host, mirrors: mirrors, name: src.suite}
	files := []string{s.inLists(src.listName("InRelease")), s.inLists(src.listName("Release"))}
	at := slices.IndexFunc(files, s.root.isFile)
	if at < 0 {
		return r, nil
	}
	lines, err := s.root.lines(files[at])
	if err != nil {
		return nil, err
	}
	if len(lines) > 0 && textfile.IsSigned(lines[0]) {
		lines, _ = textfile.WithoutSignature(lines) // apt has checked that it is whole
	}
	stanzas, err := splitStanzas(lines, s.root.name(files[at]))
	if err != nil || len(stanzas) == 0 {
		return r, err
	}
	fields := stanzas[0]
	r.archive, r.codename = fields.get("Suite"), fields.get("Codename")
	r.version, r.origin, r.label = fields.get("Version"), fields.get("Origin"), fields.get("Label")
	r.notAutomatic, _ = truth(fields.get("NotAutomatic"))
	r.butAutomaticUpgrades, _ = truth(fields.get("ButAutomaticUpgrades"))
	r.checksums = slices.Concat(fields.fields["sha256"], fields.fields["sha512"])
	return r, nil
}

func (s *System) inLists(name string) string { return path.Join(s.config.path(listsDir), name) }

// promises reports whether "apt update" would have fetched a list. It fetches
// none that is empty, or that the Release file does not name.
func (r *release) promises(list string) bool {
	if len(r.checksums) == 0 {
		return true
	}
	named := false
	for _, line := range r.checksums {
		words := strings.Fields(line)
		if len(words) != 3 || strings.TrimSuffix(words[2], path.Ext(words[2])) != list {
			continue
		}
		if words[1] == "0" {
			return false
		}
		named = true
	}
	return named
}

// standardPriority is that of the suite's versions if no pin says otherwise.
func (r *release) standardPriority() int {
	switch {
	case r.butAutomaticUpgrades:
		return installedPriority
	case r.notAutomatic:
		return notAutomaticPriority
	}
	return normalPriority
}
