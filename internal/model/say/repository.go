package say

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/search"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// lacking is about a package that a pool rules out for want of a dependency. Of a
// source it tells of every such one, since a backporter must see to them all. Once the
// message is long it only names or counts them. The remedies have what each ends in.
func (s *Speaker) lacking(pool *search.Pool, p id) draft {
	const (
		longMessage   = 500
		mostOnlyNamed = 25
	)
	d := s.unmetChain(pool.Lack(p))
	if !standin.Is(s.u.Package(p)) {
		return d
	}
	var onlyNamed []string
	for _, chain := range pool.OtherLacks(p) {
		last := chain[len(chain)-1].Rel
		d.remedies = append(d.remedies, act(job.Offer, string(s.u.Text(last))))
		if len(d.text()) < longMessage {
			d.add("it also %s: %s", s.links(chain), s.whyUnmet(last))
		} else {
			onlyNamed = append(onlyNamed, string(s.u.Text(chain[0].Rel)))
		}
	}
	if onlyNamed != nil {
		d.add("nor can it have %s", prose.Join(onlyNamed, mostOnlyNamed))
	}
	return d
}

// LeadsToCause stands for a chain whose end is in a numbered list of causes.
func LeadsToCause(label string, first control.Relation, number int) string {
	return fmt.Sprintf("%s needs %s, which leads to cause %d", label, first, number)
}

// ExcusingBase returns a Speaker for failures that are let pass, because they lie
// with the packages that a repository builds on.
func (s *Speaker) ExcusingBase() *Speaker {
	excusing := *s
	excusing.closing = "it passes only because what the base itself lacks is passed over"
	return &excusing
}

// NamedSource is why a source that the user names is built.
const NamedSource = "it is named"

// Holds is why a source is rebuilt for a binary's sake.
func (s *Speaker) Holds(binary id) string { return "its build environment holds " + s.u.Name(binary) }

// UnknownSource is about a name to build that fits none of the sources.
func UnknownSource(name string, sources []string) job.Finding {
	suggestion := prose.Suggest(name, slices.Values(sources))
	return job.Finding{
		Kind:    job.UnknownName,
		Package: &control.Package{Name: name},
		Message: fmt.Sprintf("no source is named %s, and none builds it%s", name, suggestion),
	}
}

// NoCrossTools is said of the build dependencies of a cross build.
func (s *Speaker) NoCrossTools(name string) string {
	install := s.spell(job.InstallOption, name)
	return "as with apt-get build-dep, no cross compiler is chosen; " + install + " adds Debian's"
}

// FailedBefore tells how many packages a base has about which an upload shows nothing.
func FailedBefore(count int, spell job.Speller) string {
	return fmt.Sprintf("the change may also break %s that cannot be installed as it is; "+
		"if the base builds on another repository, name that in %s too",
		prose.Count(count, "package"), spell.Of(job.InstalledOption))
}
