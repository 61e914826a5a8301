package say

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// The reasons for the steps that begin no installment.
const (
	WhyInstall   = "their pre-dependencies are met"
	WhyUnpack    = "unpacking and configuring must be separate here"
	WhyConfigure = "their dependencies are met"
	WhyDeselect  = "so that dpkg may drop them when they are in the way"
	WhyRemove    = "nothing needs them any more"
	WhyTriggers  = "they have triggers pending"
)

// An Obstacle is what keeps a package from being unpacked, configured or removed.
type Obstacle struct {
	Kind    ObstacleKind
	Package id
	Rel     rel    // or NoRel
	Other   id     // or None
	Victim  id     // for StillNeeded
	Path    string // for SharedFile
}

// ObstacleKind says what the fields of an Obstacle mean.
type ObstacleKind uint8

// The kinds of obstacle.
const (
	Unconfigured ObstacleKind = iota // nothing configured meets Rel
	NotOnDisk                        // nothing on disk meets Rel, so the package could not run
	OwnClash                         // the package's Rel, or its name, hits Other
	OthersClash                      // Other's Rel hits the package
	StillNeeded                      // Other has the need Rel, which names the Victim that would go
	SharedFile                       // Other still has a file of the package
	Unreadable                       // Other, which is dpkg, cannot read the package's members
	NotItsTurn                       // only the order of the plan
)

// Lacks returns the obstacle of a need that is not met yet.
func Lacks(kind ObstacleKind, p id, need rel) *Obstacle {
	return &Obstacle{Kind: kind, Package: p, Rel: need, Other: none}
}

// BlockedBy returns the obstacle that a clash is to one of its parties.
func BlockedBy(p id, c universe.Clash) *Obstacle {
	if c.Owner == p || c.Rel == noRel {
		return &Obstacle{Kind: OwnClash, Package: p, Rel: c.Rel, Other: c.Other(p)}
	}
	return &Obstacle{Kind: OthersClash, Package: p, Rel: c.Rel, Other: c.Owner}
}

// NeededBy returns the obstacle of a user that needs p, or the victim that would
// go for p.
func NeededBy(p, victim, user id, need rel) *Obstacle {
	return &Obstacle{Kind: StillNeeded, Package: p, Rel: need, Other: user, Victim: victim}
}

// Obstacle words an obstacle.
func (s *Speaker) Obstacle(o *Obstacle) string {
	u, p := s.u, o.Package
	switch o.Kind {
	case Unconfigured:
		return u.Name(p) + " " + u.Phrase(o.Rel)
	case NotOnDisk:
		return fmt.Sprintf("%s %s, and must be able to run as soon as it is unpacked", u.Name(p), u.Phrase(o.Rel))
	case OwnClash:
		return s.Describe(universe.Clash{Owner: p, Target: o.Other, Rel: o.Rel})
	case OthersClash:
		return s.Describe(universe.Clash{Owner: o.Other, Target: p, Rel: o.Rel})
	case StillNeeded:
		if u.IsNew(p) {
			return fmt.Sprintf("%s would displace what %s needs (%s)", u.Label(p), u.Title(o.Other), u.Text(o.Rel))
		}
		return fmt.Sprintf("%s cannot be removed while %s %s", u.Title(p), u.Title(o.Other), u.Phrase(o.Rel))
	case SharedFile:
		return fmt.Sprintf("%s has %s, which is also in %s", u.Label(p), o.Path, u.Title(o.Other))
	case Unreadable:
		return fmt.Sprintf("%s is compressed with zstd, which dpkg cannot read at that step", u.Label(p))
	}
	return u.Name(p) + " cannot be configured any earlier"
}

// Outage is the reason for a short installment.
func (s *Speaker) Outage(victim, upgrade id) string {
	return fmt.Sprintf("%s cannot run from the upgrade of %s until its own, so little else may happen in between", s.u.Title(victim), s.u.Name(upgrade))
}

// TemporaryRemoval is about an old version that goes for p, before its own
// upgrade comes.
func (s *Speaker) TemporaryRemoval(old, p id) job.Finding {
	d := draft{kind: job.TemporaryRemoval, subject: p, rel: noRel, others: []id{old}}
	d.add("%s is removed for a while, since %s cannot get past it", s.u.Title(old), s.u.Title(p))
	d.add("%s is installed later", s.u.Label(s.c.Partner(old)))
	if r := s.lingeringConflict(old); r != noRel {
		d.add("dpkg may refuse that if the old one has conffiles or a postrm, as its record then still %s", s.u.Phrase(r))
	}
	return s.finish(d)
}

// lingeringConflict returns a Conflicts of an old version that dpkg looks at when
// the new one provides its name, and that hits another new package; or NoRel.
func (s *Speaker) lingeringConflict(old id) rel {
	u, upgrade := s.u, s.c.Partner(old)
	for _, r := range u.Relations(old, control.Conflicts) {
		hits := slices.ContainsFunc(u.Candidates(r), func(p id) bool { return s.c.In(p) && !u.Exempt(old, r, p) })
		for alt := range u.Text(r).Alternatives() {
			for answer := range u.Index.Answers(alt.Name) {
				if hits && answer.IsVirtual() && id(answer.Position) == upgrade {
					return r
				}
			}
		}
	}
	return noRel
}

// A Knot is some packages for which the planner has no order.
type Knot struct {
	Circle  []*Obstacle // each waits for the next
	Closed  bool        // and the last for the first
	Members []id        // all that take part
	Spare   []id        // installed packages that stay, and keep others from going
	Vital   []bool      // by ID
	Err     error       // set if the search gave up
}

// Knot is about a knot. The finding's Others begin with the circle.
func (s *Speaker) Knot(k Knot) job.Finding {
	first := k.Circle[0]
	d := draft{kind: job.NoOrder, subject: first.Package, rel: first.Rel, others: prose.Map(k.Circle, func(o *Obstacle) id { return o.Package })}
	circle := slices.Sorted(slices.Values(d.others))
	for _, p := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(k.Members, k.Spare)))) {
		if _, named := slices.BinarySearch(circle, p); !named && s.c.In(p) {
			d.others = append(d.others, p)
		}
	}
	edges := prose.Map(k.Circle[:min(len(k.Circle), mostInLoop)], func(o *Obstacle) string { return s.Obstacle(o) + s.whyItStays(o.Other, k.Vital) })
	if len(k.Circle) > mostInLoop {
		edges = append(edges, fmt.Sprintf("and %d more", len(k.Circle)-mostInLoop))
	}
	switch {
	case k.Err != nil:
		d.kind = job.GaveUp
		d.add("%v among %d packages, although there may be one: %s", k.Err, len(k.Members), strings.Join(edges, "; "))
	case k.Closed && len(k.Circle) > 1:
		d.add("no safe order was found, as each of these waits for the next: %s", strings.Join(edges, "; "))
	default:
		d.add("no safe order was found: %s", strings.Join(edges, "; "))
	}
	if spare := prose.Map(k.Spare, s.u.Name); len(spare) > 0 && s.u.IsNew(first.Package) {
		d.add("installed packages that are not upgraded are in the way")
		way := set(job.RemoveOption, spare...)
		if s.c.Options().Request != nil && !slices.ContainsFunc(k.Spare, func(old id) bool { return !s.c.UpgradeOnOffer(old) }) {
			way = set(job.InstallOption, spare...)
		}
		s.advise(&d, way, set(job.ExcludeOption, s.u.Name(first.Package)))
	} else if name := s.u.Name(first.Package); s.u.IsNew(first.Package) {
		d.add("offer other versions, or add %s", s.spell(job.ExcludeOption, name))
		d.remedies = []job.Remedy{act(job.Offer, name), set(job.ExcludeOption, name)}
	} else if first.Kind == StillNeeded {
		d.add("mend that dependency, or add %s", s.spell(job.RemoveOption, s.u.Name(first.Other)))
		d.remedies = []job.Remedy{act(job.Offer, string(s.u.Text(first.Rel))), set(job.RemoveOption, s.u.Name(first.Other))}
	}
	f := s.finish(d)
	f.Err = k.Err
	return f
}

// whyItStays says why an old version in the way was not removed for a while.
func (s *Speaker) whyItStays(old id, vital []bool) string {
	switch {
	case old == none || s.c.Fate(old) != change.Superseded:
	case s.u.Guard(old) != universe.Unguarded:
		return fmt.Sprintf(" (%s is %s)", s.u.Name(old), s.u.Guard(old))
	case vital[old]:
		return fmt.Sprintf(" (an Essential or Protected package needs %s)", s.u.Name(old))
	}
	return ""
}
