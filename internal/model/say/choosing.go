package say

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Unknown is about a request that fits no package.
func (s *Speaker) Unknown(text string) job.Finding {
	pattern := universe.ParsePattern(text)
	named := &control.Package{Name: pattern.Name, Version: pattern.Version, Architecture: pattern.Arch}
	f := job.Finding{Kind: job.UnknownName, Package: named}
	offers := prose.Map(slices.Collect(s.u.Bearers(pattern.Name)), s.withVersion)
	_, isPlain := pattern.PlainName()
	switch {
	case pattern.Err != nil:
		f.Message = pattern.Err.Error()
	case !isPlain:
		f.Message = NoneFits(text)
	case len(offers) > 0 && pattern.Suite != "" && s.c.Options().Origins == nil:
		f.Message = fmt.Sprintf("%s names a suite, but only the lists of a root belong to suites", text)
	case len(offers) > 0:
		f.Message = text + " is not offered; there is only " + prose.Join(slices.Compact(offers), mostNamed)
	case pattern.Name == "" || strings.ContainsAny(pattern.Name, " <>"):
		const forms = "name, name:arch, name=version, name/suite or name (>= version)"
		f.Message = fmt.Sprintf("%q is not of the form %s", text, forms)
	case pattern.IsRange():
		f.Message = fmt.Sprintf("no package is named %s, and none provides such a version of it", pattern.Name)
	default:
		f.Message = fmt.Sprintf("no package is named %s, and none provides it", pattern.Name)
		f.Message += prose.Suggest(pattern.Name, s.allNames)
	}
	return f
}

// withVersion names a package as a request for just that version would.
func (s *Speaker) withVersion(p id) string { return s.u.Name(p) + "=" + string(s.u.Package(p).Version) }

func (s *Speaker) allNames(yield func(string) bool) {
	for p := range s.u.Len() {
		if !yield(s.u.Package(p).Name) {
			return
		}
	}
}

// NoneFits is said of a pattern in a request that stands for no package.
func NoneFits(pattern string) string { return "no package that can be had fits " + pattern }

// PassedOver tells of the barred packages that fit a pattern in a request.
func (s *Speaker) PassedOver(pattern string, barred []id) string {
	return fmt.Sprintf("%s passes over %s; %s is ruled out as %s",
		pattern, s.someNames(barred), s.u.Label(barred[0]), s.Cause(barred[0], s.c.Bar(barred[0])))
}

// CannotReinstall tells of the requested packages whose installed version nobody offers.
func (s *Speaker) CannotReinstall(installed []id) string {
	labels := prose.Join(prose.Map(installed, s.u.Label), mostNamed)
	return labels + " cannot be reinstalled, as the installed version is not offered"
}

// RuledOut is about a package that is not in a pool.
func (s *Speaker) RuledOut(pool *search.Pool, p id) job.Finding { return s.finish(s.ruledOut(pool, p)) }

func (s *Speaker) ruledOut(pool *search.Pool, p id) draft {
	if pool.Lack(p) != nil {
		return s.lacking(pool, p)
	}
	d := draft{kind: job.RuledOut, subject: p, rel: noRel}
	if s.u.IsNew(p) {
		d.add("%s is ruled out as %s", s.u.Title(p), s.Cause(p, s.c.Bar(p)))
		d.remedies = s.lifts(p)
	} else {
		d.add("%s %s", s.u.Title(p), s.absence(p))
	}
	return d
}

// Refuted is about a package for which a search has found no solution. stays
// gives the installed package that a condition keeps, or None.
func (s *Speaker) Refuted(subject id, r search.Refutation, stays func(condition id) id) job.Finding {
	return s.finish(s.refuted(subject, r, stays))
}

func (s *Speaker) refuted(subject id, r search.Refutation, stays func(condition id) id) draft {
	d := draft{kind: job.Clash, subject: subject, rel: r.Clash.Rel, others: []id{r.Clash.Owner, r.Clash.Target}}
	var guards []string
	for _, side := range r.Sides {
		if len(side.Chain) > 0 {
			d.add("%s", s.chain(side.Chain))
			if side.Start == subject {
				d.rel = side.Chain[0].Rel
			}
		}
		if old := stays(side.Condition); old != none && s.u.Guard(old) != universe.Unguarded {
			guards = append(guards, fmt.Sprintf("%s is %s", s.u.Name(old), s.u.Guard(old)))
		}
	}
	// The user's own wish is named however far from the clash it lies.
	for _, condition := range r.Assumed {
		if old := stays(condition); old != none && s.u.Guard(old) == universe.Kept {
			guards = append(guards, fmt.Sprintf("%s is %s", s.u.Name(old), universe.Kept))
			d.remedies = append(d.remedies, unset(job.KeepOption, s.u.Name(old)))
		}
	}
	slices.Sort(guards)
	d.root = s.Describe(r.Clash)
	d.add("%s", d.root)
	if r.Choices {
		d.add("every other choice fails too")
	}
	d.clauses = append(d.clauses, slices.Compact(guards)...)
	return d
}

// A Refusal is why choosing cannot take a package.
type Refusal struct {
	Subject id
	// Pool is set if it rules the subject out. Otherwise a search has failed.
	Pool       *search.Pool
	Refutation search.Refutation
	Stays      func(condition id) id // as for Refuted
}

func (s *Speaker) refusal(r Refusal) draft {
	switch {
	case r.Pool != nil:
		return s.ruledOut(r.Pool, r.Subject)
	case r.Refutation.Clash.Owner == none:
		d := draft{kind: job.Unmet, subject: r.Subject, rel: noRel}
		d.add("no choice of packages meets all relations")
		return d
	}
	return s.refuted(r.Subject, r.Refutation, r.Stays)
}

// Refused is about a request that cannot be met, unless perhaps some installed
// packages go. It names them as a remedy only if they are few, and none has an upgrade.
func (s *Speaker) Refused(r Refusal, going []id) job.Finding {
	const mostListed = 10
	d := s.refusal(r)
	switch {
	case len(going) == 0:
	case len(going) <= mostListed && !slices.ContainsFunc(going, s.c.UpgradeOnOffer):
		s.advise(&d, set(job.RemoveOption, prose.Map(going, s.u.Name)...), set(job.AllowRemovalsOption))
	default:
		d.add("%s, and %s will be renamed or removed",
			s.remedy(set(job.AllowRemovalsOption)), prose.Count(len(going), "package"))
		d.remedies = append(d.remedies, set(job.AllowRemovalsOption))
	}
	return s.finish(d)
}

// GaveUp is about a search that has reached its limit.
func (s *Speaker) GaveUp(subject id, err error) job.Finding {
	d := draft{kind: job.GaveUp, subject: subject, rel: noRel, err: err}
	if s.c.Options().Request == nil {
		d.add("it is not known whether %s can be installed: %v", s.u.Label(subject), err)
	} else {
		d.add("it is not known whether the request can be met: %v", err)
		d.add("name the alternatives that you want in %s, or others in %s",
			s.spell(job.InstallOption), s.spell(job.ExcludeOption))
		d.remedies = []job.Remedy{set(job.InstallOption), set(job.ExcludeOption)}
	}
	return s.finish(d)
}

// KeptBack says why an upgrade is not taken.
func (s *Speaker) KeptBack(r Refusal, removalsHelp bool) string {
	d := s.refusal(r)
	if removalsHelp {
		d.add("%s takes it", s.spell(job.AllowRemovalsOption))
	}
	return "it is kept back: " + d.text()
}

// KeptBackForOthers is said if the search has shown no cause.
func (s *Speaker) KeptBackForOthers(p id) string {
	return s.keptBackAs(p, "it does not fit the other packages")
}

// KeptBackByOrder says that an upgrade is not taken for want of an order.
func (s *Speaker) KeptBackByOrder(p id) string { return s.keptBackAs(p, "dpkg has no order for it") }

func (s *Speaker) keptBackAs(p id, reason string) string {
	return fmt.Sprintf("it is kept back, as %s (%s shows why)", reason, s.spell(job.InstallOption, s.withVersion(p)))
}

// SecondBest tells why the best choice is not the one that was taken.
func (s *Speaker) SecondBest(heldUp id) string {
	return "this is not the first choice, in which dpkg had no order for " + s.u.Package(heldUp).Name
}

// OtherProviders tells of the choice among the providers of a requested name.
func (s *Speaker) OtherProviders(name string, chosen id, others []string) string {
	const mostProviders = 12
	return fmt.Sprintf("%s is a virtual package, and %s is taken for it; it is also provided by %s",
		name, s.u.Name(chosen), prose.Join(others, mostProviders))
}

// Unproven is said of a choice whose improving was cut short.
const Unproven = "the search for a better choice was ended at its effort limit; " +
	"this one works, but another may lose or keep back less"
