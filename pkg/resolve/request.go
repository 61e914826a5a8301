package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// findRequests makes a goal of each requested name, and returns the failures
// that show without a search.
func (c *chooser) findRequests() (failures []Failure) {
	for _, text := range slices.Compact(slices.Sorted(slices.Values(c.request.Install))) {
		pattern := universe.ParsePattern(text)
		found := c.find(pattern)
		switch viable := c.viable(found); {
		case len(found) == 0:
			unknown := &control.Package{Name: pattern.Name, Version: pattern.Version, Architecture: pattern.Arch}
			failures = append(failures, Failure{Package: unknown, Message: c.whyUnknown(text, pattern)})
		case len(viable) == 0:
			failures = append(failures, c.explainLack(found[0]))
		default:
			c.requests = append(c.requests, goal{owner: none, rel: noRel, candidates: viable, root: &root{request: text}})
		}
	}
	return failures
}

// find returns the packages that would satisfy a user's pattern, best first.
func (c *chooser) find(pattern universe.Pattern) []id {
	found := c.u.Find(pattern)
	if pattern.Arch == "" && slices.ContainsFunc(found, c.u.IsNative) {
		found = slices.DeleteFunc(found, func(p id) bool { return !c.u.IsNative(p) })
	}
	slices.SortStableFunc(found, c.byVersion)
	if len(found) > 0 || pattern.Version != "" {
		return found
	}
	var providers []option
	for answer := range c.u.Index.Answers(pattern.Name) {
		if answer.IsVirtual() && (pattern.Arch == "" || answer.Package.Architecture.On(c.u.Native) == pattern.Arch) {
			providers = append(providers, option{p: id(answer.Position)})
		}
	}
	return c.sortOptions(providers)
}

func (c *chooser) whyUnknown(text string, pattern universe.Pattern) string {
	const mostNamed = 5
	if bearers := slices.Collect(c.u.Bearers(pattern.Name)); len(bearers) > 0 {
		offers := prose.Map(bearers, func(p id) string { return c.u.Name(p) + "=" + string(c.u.Package(p).Version) })
		return fmt.Sprintf("%s is not offered; there is only %s", text, prose.Join(slices.Compact(offers), mostNamed))
	}
	if strings.ContainsAny(text, " <>(") {
		return fmt.Sprintf("%q is not of the form name, name:arch or name=version", text)
	}
	message := fmt.Sprintf("no package is named %s, and none provides it", pattern.Name)
	if similar := c.similarNames(pattern.Name); len(similar) > 0 {
		message += "; did you mean " + prose.Either(similar[:min(len(similar), 3)]) + "?"
	}
	return message
}

// similarNames returns the names that are fewest edits away, if that is few.
func (c *chooser) similarNames(name string) (similar []string) {
	fewest := 1 + min(len(name)/4, 2)
	for p := range c.u.Len() {
		known := c.u.Package(p).Name
		if len(known) > len(name)+fewest || len(known) < len(name)-fewest {
			continue
		}
		edits := levenshtein.ComputeDistance(name, known)
		if edits == 2 && slices.Equal(slices.Sorted(slices.Values([]byte(name))), slices.Sorted(slices.Values([]byte(known)))) {
			edits = 1 // two letters are swapped
		}
		if edits < fewest {
			fewest, similar = edits, nil
		}
		if edits == fewest && !slices.Contains(similar, known) {
			similar = append(similar, known)
		}
	}
	return similar
}

// An option is a candidate, with the place of the alternative that it matches.
type option struct {
	p           id
	alternative int
	provider    bool
}

// rank returns the viable candidates of a dependency, best first.
func (c *chooser) rank(r rel) []id {
	ranked, known := c.ranked[r]
	if known {
		return ranked
	}
	var options []option
	alternative := 0
	for alt := range c.u.Text(r).Alternatives() {
		for answer := range c.u.Index.Answers(alt.Name) {
			if c.u.Judge(c.u.Package(c.u.Owners(r)[0]), c.u.Kind(r), alt, answer) == virtual.Match {
				options = append(options, option{id(answer.Position), alternative, answer.IsVirtual()})
			}
		}
		alternative++
	}
	c.ranked[r] = c.viable(c.sortOptions(options))
	return c.ranked[r]
}

func (c *chooser) sortOptions(options []option) []id {
	priority := make(map[string]control.Priority) // by name, so that it cannot outweigh a version
	for _, o := range options {
		pkg := c.u.Package(o.p)
		if known, ok := priority[pkg.Name]; !ok || pkg.Priority > known {
			priority[pkg.Name] = pkg.Priority
		}
	}
	standing := func(o option) []int {
		stays := !c.u.IsNew(o.p) && !c.request.Upgrade
		isInstalled := !c.u.IsNew(o.p) || c.c.Predecessor(o.p) != none
		return []int{zeroIf(stays), zeroIf(isInstalled), o.alternative, zeroIf(!o.provider), zeroIf(c.u.IsNative(o.p)), -int(priority[c.u.Package(o.p).Name])}
	}
	slices.SortStableFunc(options, func(a, b option) int {
		if order := slices.Compare(standing(a), standing(b)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(c.u.Package(a.p).Name, c.u.Package(b.p).Name), c.byVersion(a.p, b.p))
	})
	sorted := make([]id, len(options))
	for i, o := range options {
		sorted[i] = o.p
	}
	return sorted
}

func zeroIf(condition bool) int {
	if condition {
		return 0
	}
	return 1
}

// byVersion sorts the highest version first.
func (c *chooser) byVersion(a, b id) int {
	return c.u.Compare(c.u.Package(b).Version, c.u.Package(a).Version)
}
