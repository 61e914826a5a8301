package universe

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// mostReasons is how many candidates of one alternative a message names.
const mostReasons = 5

// An Explainer says why nothing meets a dependency.
type Explainer struct {
	U       *Universe
	Virtual *virtual.Names
	// Absence says why a package that matches is of no use: "is left out".
	Absence func(ID) string
}

// Unmet says why each candidate of a relation fails.
func (e Explainer) Unmet(r Rel) string {
	alternatives := slices.Collect(e.U.Text(r).Alternatives())
	return strings.Join(slices.Compact(prose.Map(alternatives, func(alt control.Alternative) string {
		return e.unmetAlternative(r, alt, len(alternatives) == 1)
	})), "; ")
}

func (e Explainer) unmetAlternative(r Rel, alt control.Alternative, alone bool) string {
	var reasons []string
	offered, more := false, 0
	for answer := range e.U.Index.Answers(alt.Name) {
		id := ID(answer.Position)
		offered = offered || e.U.IsNew(id) || e.U.Matches(id, r) // an absence says it all
		if len(reasons) == mostReasons {
			more++
		} else if reason := e.failure(r, alt, answer, alone); !slices.Contains(reasons, reason) && !(e.U.IsNew(id) && names(reasons, e.U.Label(id))) {
			reasons = append(reasons, reason)
		}
	}
	switch {
	case more > 0:
		reasons = append(reasons, fmt.Sprintf("%d more fail too", more))
	case len(reasons) > 0 && !offered:
		reasons = append(reasons, "no new version is offered")
	case len(reasons) > 0:
	case len(e.U.residue[alt.Name]) > 0:
		return "only the configuration files of " + alt.Name + " remain, and no new version is offered"
	case e.Virtual.Contains(alt.Name):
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
func (e Explainer) failure(r Rel, alt control.Alternative, answer virtual.Answer, alone bool) string {
	id, p := ID(answer.Position), answer.Package
	where := " is installed"
	if e.U.IsNew(id) {
		where = " is offered"
	}
	switch e.U.Judge(e.U.packages[e.U.relations[r].owner], e.U.Kind(r), alt, answer) {
	case virtual.WrongArch:
		if alt.Arch == control.ArchAny {
			return e.U.Label(id) + where + ` but is not "Multi-Arch: allowed"`
		}
		return fmt.Sprintf("%s %s%s but is for the architecture %s", p.Name, p.Version, where, p.Architecture.On(e.U.Native))
	case virtual.WrongVersion:
		switch {
		case answer.Provided.Operator == control.Equal:
			return fmt.Sprintf("%s provides version %s", e.U.Label(id), answer.Provided.Version)
		case answer.IsVirtual():
			return e.U.Label(id) + " provides it without a version"
		case alone:
			return string(p.Version) + where
		}
		return e.U.Label(id) + where
	}
	return e.U.Label(id) + " " + e.Absence(id)
}
