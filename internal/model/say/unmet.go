package say

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// whyUnmet says why each candidate of a relation fails. It leaves in lastRoot the
// same without the versions that are asked for, which many relations then share.
func (s *Speaker) whyUnmet(r rel) string {
	if r == s.lastUnmet {
		return s.lastWhy
	}
	alternatives := slices.Collect(s.u.Text(r).Alternatives())
	s.lastUnmet, s.lastWhy = r, strings.Join(slices.Compact(prose.Map(alternatives, func(alt control.Alternative) string {
		return s.unmetAlternative(r, alt, len(alternatives) == 1)
	})), "; ")
	s.lastRoot = strings.Join(slices.Compact(prose.Map(alternatives, func(alt control.Alternative) string {
		for range s.u.Index.Answers(alt.Name) {
			return alt.Name + " does not fit: " + s.unmetAlternative(r, alt, true)
		}
		return s.unmetAlternative(r, alt, true)
	})), "; ")
	return s.lastWhy
}

func (s *Speaker) unmetAlternative(r rel, alt control.Alternative, alone bool) string {
	var reasons []string
	offered, more := false, 0
	for answer := range s.u.Index.Answers(alt.Name) {
		c := id(answer.Position)
		offered = offered || s.u.IsNew(c) || s.u.Matches(c, r) // an absence says it all
		if len(reasons) == mostNamed {
			more++
		} else if reason := s.failure(r, alt, answer, alone); !slices.Contains(reasons, reason) && !(s.u.IsNew(c) && names(reasons, s.u.Label(c))) {
			reasons = append(reasons, reason)
		}
	}
	switch {
	case more > 0:
		reasons = append(reasons, fmt.Sprintf("%d more fail too", more))
	case len(reasons) > 0 && !offered:
		reasons = append(reasons, "no new version is offered")
	case len(reasons) > 0:
	case len(s.u.Residue(alt.Name)) > 0:
		return "only the configuration files of " + alt.Name + " remain, and no new version is offered"
	case s.c.Options().Virtual.Contains(alt.Name):
		return "nothing provides the virtual package " + alt.Name
	default:
		return alt.Name + " is neither installed nor offered"
	}
	if last := len(reasons) - 1; last > 0 {
		reasons[last] = "and " + reasons[last]
	}
	return strings.Join(reasons, ", ")
}

// names reports whether one of the reasons speaks of a package already.
func names(reasons []string, label string) bool {
	return slices.ContainsFunc(reasons, func(reason string) bool { return strings.Contains(" "+reason+" ", " "+label+" ") })
}

// failure says why one answer to an alternative does not do.
func (s *Speaker) failure(r rel, alt control.Alternative, answer virtual.Answer, alone bool) string {
	c, p := id(answer.Position), answer.Package
	where := " is installed"
	if s.u.IsNew(c) {
		where = " is offered"
	}
	switch s.u.Judge(s.u.Package(s.u.Owners(r)[0]), s.u.Kind(r), alt, answer) {
	case virtual.WrongArch:
		if alt.Arch == control.ArchAny {
			return s.u.Label(c) + where + ` but is not "Multi-Arch: allowed"`
		}
		if alt.Arch == control.ArchNative {
			return s.u.Label(c) + where + ` but is "Multi-Arch: foreign", which dpkg does not take for ":native"`
		}
		if p.Architecture == control.ArchAll && alt.Arch == "" {
			return s.u.Label(c) + where + ` but is "Architecture: all" without "Multi-Arch: foreign", so it serves only ` + string(s.u.Native)
		}
		return fmt.Sprintf("%s %s%s but is for the architecture %s", p.Name, p.Version, where, p.Architecture.On(s.u.Native))
	case virtual.WrongVersion:
		switch {
		case answer.Provided.Operator == control.Equal:
			return fmt.Sprintf("%s provides version %s", s.u.Label(c), answer.Provided.Version)
		case answer.IsVirtual():
			return s.u.Label(c) + " provides it without a version"
		case alone:
			return string(p.Version) + where
		}
		return s.u.Label(c) + where
	}
	return s.u.Label(c) + " " + s.absence(c)
}
