package tsort

import (
	"fmt"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
)

// An obstacle is what keeps a package from being unpacked, configured or removed.
type obstacle struct {
	kind  obstacleKind
	rel   rel // a change among its candidates may clear the obstacle; or noRel
	other id  // and so may a change of this package; or none
	// tier is the first at which the obstacle may give way; never for most.
	tier tier
	// inner is what stopped another member of the loop that meets rel, if any.
	inner *obstacle
}

type obstacleKind uint8

const (
	unconfiguredNeed obstacleKind = iota // nothing configured meets rel
	unpackedNeed                         // nothing on disk meets rel, so the package could not run
	clashesWith                          // the package's own rel, or its name, hits other
	clashedBy                            // other's rel hits the package
	strands                              // other needs rel, which a package that would go meets
	awaits                               // other must first use a package that would go
)

// A tier is how much an unpack may disturb. A batch of packages is tried at
// each tier in turn, so that nothing is disturbed without need.
type tier uint8

const (
	quietly       tier = iota
	deconfiguring      // other packages may be deconfigured
	backToBack         // the package may be unable to run until its loop is unpacked
	never
)

func hard(kind obstacleKind, r rel, other id) *obstacle { return &obstacle{kind, r, other, never, nil} }

func blockedBy(p id, c clash) *obstacle {
	if c.Owner == p || c.Rel == noRel {
		return hard(clashesWith, c.Rel, c.Other(p))
	}
	return hard(clashedBy, c.Rel, c.Owner)
}

// waitsFor returns the package that must move before an obstacle clears, or none.
func (a *attempt) waitsFor(o *obstacle) id {
	switch {
	case o.kind == unconfiguredNeed || o.kind == unpackedNeed:
		return a.g.Satisfier(o.rel)
	case o.kind == awaits || a.goes(o.other):
		return o.other
	case a.c.Fate(o.other) == change.Superseded:
		return a.c.Partner(o.other)
	case o.kind == strands:
		return a.g.Satisfier(o.rel)
	}
	return none
}

// describe words an obstacle as a sentence about p.
func (a *attempt) describe(p id, o *obstacle) string {
	switch o.kind {
	case unconfiguredNeed:
		return a.u.Name(p) + " " + a.u.Phrase(o.rel)
	case unpackedNeed:
		return fmt.Sprintf("%s %s, and must be able to run as soon as it is unpacked", a.u.Name(p), a.u.Phrase(o.rel))
	case clashesWith:
		return say.About(a.c).Describe(clash{Owner: p, Target: o.other, Rel: o.rel})
	case clashedBy:
		return say.About(a.c).Describe(clash{Owner: o.other, Target: p, Rel: o.rel})
	case strands:
		if a.u.IsNew(p) {
			return fmt.Sprintf("%s would displace what %s needs (%s)", a.u.Label(p), a.u.Title(o.other), a.u.Text(o.rel))
		}
		return fmt.Sprintf("%s cannot be removed while %s %s", a.u.Title(p), a.u.Title(o.other), a.u.Phrase(o.rel))
	}
	return fmt.Sprintf("%s would take away an installed version that %s needs first", a.u.Name(p), a.u.Name(o.other))
}
