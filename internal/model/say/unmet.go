package say

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// whyUnmet says why the candidates of a relation fail. It leaves in lastRoot the
// same without the versions that are asked for, which many relations then share.
func (s *Speaker) whyUnmet(r rel) string {
	if r == s.lastUnmet {
		return s.lastWhy
	}
	var whys, roots []string
	alternatives := slices.Collect(s.u.Text(r).Alternatives())
	for _, alt := range alternatives {
		answers := s.worthNaming(r, alt)
		whys = append(whys, s.unmetAlternative(r, alt, answers, len(alternatives) == 1))
		root := s.unmetAlternative(r, alt, answers, true)
		if len(answers) > 0 {
			root = alt.Name + " does not fit: " + root
		}
		roots = append(roots, root)
	}
	s.lastUnmet = r
	s.lastWhy = strings.Join(slices.Compact(whys), "; ")
	s.lastRoot = strings.Join(slices.Compact(roots), "; ")
	return s.lastWhy
}

// worthNaming returns the answers to an alternative that could have served. Other
// architectures, and versions that the system's priorities pass over, are worth naming
// only where nothing comes nearer.
func (s *Speaker) worthNaming(r rel, alt control.Alternative) []virtual.Answer {
	answers := slices.Collect(s.u.Index.Answers(alt.Name))
	matches := func(a virtual.Answer) bool { return s.judge(r, alt, a) == virtual.Match }
	isNew := func(a virtual.Answer) bool { return s.u.IsNew(id(a.Position)) }

	// Where an installed package has served so far, only one that would take over matters.
	if slices.ContainsFunc(answers, func(a virtual.Answer) bool { return matches(a) && !isNew(a) }) {
		answers = slices.DeleteFunc(answers, func(a virtual.Answer) bool {
			return !matches(a) || s.addsNothing(id(a.Position))
		})
	}

	isWrongArch := func(a virtual.Answer) bool { return s.judge(r, alt, a) == virtual.WrongArch }
	isNearer := func(a virtual.Answer) bool { return matches(a) || isNew(a) && !isWrongArch(a) }
	if slices.ContainsFunc(answers, isNearer) {
		answers = slices.DeleteFunc(answers, isWrongArch)
	}

	// A package that serves all architectures need not be named for each.
	native := make(map[string]bool)
	for _, a := range answers {
		if s.u.IsNative(id(a.Position)) {
			native[s.u.Label(id(a.Position))] = true
		}
	}
	answers = slices.DeleteFunc(answers, func(a virtual.Answer) bool {
		hasNativeTwin := native[a.Package.Name+" "+string(a.Package.Version)]
		return isNew(a) && !s.u.IsNative(id(a.Position)) && hasNativeTwin
	})

	isPassedOver := func(a virtual.Answer) bool { return s.isPassedOver(id(a.Position)) }
	usual := slices.DeleteFunc(slices.Clone(answers), isPassedOver)
	switch {
	case slices.ContainsFunc(usual, matches):
		return usual
	case slices.ContainsFunc(usual, isNew):
		return slices.DeleteFunc(answers, func(a virtual.Answer) bool { return isPassedOver(a) && !matches(a) })
	}
	return answers
}

// addsNothing reports whether a new package says no more than its installed version:
// it is older, or it is not chosen because that package goes.
func (s *Speaker) addsNothing(p id) bool {
	old := s.u.Predecessor(p)
	if old == none || s.c.Fate(p) != change.Skipped {
		return false
	}
	bar := s.c.Bar(p).Reason
	goesByChoice := s.c.Options().Request != nil && s.c.Fate(old) == change.Removed
	return bar == change.Older || bar == change.NoReason && goesByChoice
}

// isPassedOver reports whether a version is not taken just because it is not the
// candidate, as a backport is. That is no news to the user, unless a pin is the cause.
func (s *Speaker) isPassedOver(p id) bool {
	if s.c.Fate(p) != change.Skipped {
		return false
	}
	return s.c.Bar(p).Reason == change.Outranked && s.u.Origin(p).Pin == ""
}

func (s *Speaker) judge(r rel, alt control.Alternative, answer virtual.Answer) virtual.Verdict {
	return s.u.Judge(s.u.Package(s.u.Owners(r)[0]), s.u.Kind(r), alt, answer)
}

// unmetAlternative says why the answers to an alternative do not do. If it stands
// alone, its name need not be repeated.
func (s *Speaker) unmetAlternative(r rel, alt control.Alternative, answers []virtual.Answer, alone bool) string {
	if len(answers) == 0 {
		return s.unanswered(alt.Name)
	}
	var reasons []string
	isOffered := false
	more := 0
	for _, answer := range answers {
		c := id(answer.Position)
		isOffered = isOffered || s.u.IsNew(c) || s.u.Matches(c, r) // the absence of a match says it all
		if len(reasons) == mostNamed {
			more++
			continue
		}
		reason := s.failure(r, alt, answer, alone)
		isTold := slices.Contains(reasons, reason) || s.u.IsNew(c) && names(reasons, s.u.Label(c))
		if !isTold {
			reasons = append(reasons, reason)
		}
	}
	if more > 0 {
		reasons = append(reasons, fmt.Sprintf("%d more fail too", more))
	} else if !isOffered {
		reasons = append(reasons, "no new version is offered")
	}
	if last := len(reasons) - 1; last > 0 {
		reasons[last] = "and " + reasons[last]
	}
	return strings.Join(reasons, ", ")
}

// unanswered is said of a name that no package has or provides.
func (s *Speaker) unanswered(name string) string {
	switch {
	case len(s.u.Residue(name)) > 0:
		return "only the configuration files of " + name + " remain, and no new version is offered"
	case s.c.Options().Virtual.Contains(name):
		return "nothing provides the virtual package " + name
	}
	return name + " is neither installed nor offered"
}

// names reports whether one of the reasons speaks of a package already.
func names(reasons []string, label string) bool {
	speaksOfIt := func(reason string) bool { return strings.Contains(" "+reason+" ", " "+label+" ") }
	return slices.ContainsFunc(reasons, speaksOfIt)
}

// failure says why one answer to an alternative does not do.
func (s *Speaker) failure(r rel, alt control.Alternative, answer virtual.Answer, alone bool) string {
	c := id(answer.Position)
	switch verdict := s.judge(r, alt, answer); {
	case verdict == virtual.WrongArch:
		return s.wrongArch(c, alt)
	case verdict != virtual.WrongVersion:
		return s.u.Label(c) + " " + s.absence(c)
	case answer.Provided.Operator == control.Equal:
		return fmt.Sprintf("%s provides version %s", s.u.Label(c), answer.Provided.Version)
	case answer.IsVirtual():
		return s.u.Label(c) + " provides it without a version"
	case alone:
		return string(answer.Package.Version) + " " + s.whereIs(c)
	}
	return s.u.Label(c) + " " + s.whereIs(c)
}

func (s *Speaker) whereIs(p id) string {
	if s.u.IsNew(p) {
		return "is offered"
	}
	return "is installed"
}

func (s *Speaker) wrongArch(c id, alt control.Alternative) string {
	p := s.u.Package(c)
	but := s.u.Label(c) + " " + s.whereIs(c) + " but is "
	switch {
	case alt.Arch == control.ArchAny:
		return but + `not "Multi-Arch: allowed"`
	case alt.Arch == control.ArchNative:
		return but + `"Multi-Arch: foreign", which dpkg does not take for ":native"`
	case alt.Arch == "" && p.Architecture == control.ArchAll:
		return but + `"Architecture: all" without "Multi-Arch: foreign", so it serves only ` + string(s.u.Native)
	}
	arch := p.Architecture.On(s.u.Native)
	return fmt.Sprintf("%s %s %s but is for the architecture %s", p.Name, p.Version, s.whereIs(c), arch)
}
