package apt

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// The priorities of apt_preferences(5).
const (
	neverPriority        = math.MinInt16 // no pin for a package overrides it
	notAutomaticPriority = 1
	installedPriority    = 100
	normalPriority       = 500
	targetPriority       = 990
	downgradePriority    = 1000
)

// A policy gives each version its priority.
type policy struct {
	native  control.Arch
	status  *index
	phasing phasing

	// rules are the words of all pins for named packages, in their order.
	rules    []rule
	byName   map[string][]int // the rules that have a plain name
	patterns []int            // all others
}

type rule struct {
	selector
	pin *pin
	// fits holds the lists that the pin goes by.
	fits map[*index]bool
}

// readPolicy reads the preferences, and sets the priority of each list.
func (s *System) readPolicy(indexes []*index) (*policy, error) {
	status := &index{release: &release{archive: "now"}, component: "now", unpinned: installedPriority}
	for _, x := range indexes {
		x.unpinned = x.standardPriority()
	}
	indexes = append(slices.Clip(indexes), status)
	pins, err := s.readPins()
	if err != nil {
		return nil, err
	}
	target, err := s.targetRelease(indexes)
	if err != nil {
		return nil, err
	}
	for _, x := range indexes {
		x.prioritize(target, pins)
	}
	p := &policy{native: s.Arch, status: status, byName: make(map[string][]int)}
	for _, pin := range pins {
		p.addRules(pin, indexes)
	}
	p.phasing, err = s.readPhasing()
	return p, err
}

// targetRelease returns the test for the lists of the release to prefer.
func (s *System) targetRelease(indexes []*index) (func(*index) bool, error) {
	setting := s.config.get("APT::Default-Release")
	name := cmp.Or(s.options.TargetRelease, setting.value)
	if name == "" {
		return func(*index) bool { return false }, nil
	}
	if s.options.TargetRelease != "" {
		setting.at = place{file: "the target release"}
	}
	isTarget := pinParser{s, setting.at}.release(name)
	// apt lets conditions such as "n=sid" pass even if no list meets them.
	isCondition := len(name) > 2 && name[1] == '='
	if isCondition || slices.ContainsFunc(indexes, isTarget) {
		return isTarget, nil
	}
	known := cmp.Or(prose.Join(releaseNames(indexes), 10), "no named release")
	err := fmt.Errorf("no list is of the release %q; there are lists of %s", name, known)
	if s.options.TargetRelease == "" {
		err = setting.at.errorf("APT::Default-Release: %w", err)
	}
	return nil, err
}

// releaseNames returns one name for each release that the lists are of.
func releaseNames(indexes []*index) (names []string) {
	for _, x := range indexes {
		name := cmp.Or(x.codename, x.archive)
		if !x.isStatus() && name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// prioritize applies the first general pin that fits. The target release comes
// before all of them, and "never" overrides both.
func (x *index) prioritize(isTarget func(*index) bool, pins []*pin) {
	isSettled := isTarget(x)
	if isSettled {
		x.unpinned = targetPriority
	}
	x.priority = x.unpinned
	for _, pin := range pins {
		mayApply := !isSettled || pin.priority == neverPriority
		if pin.packages == nil && mayApply && pin.index(x) {
			x.priority, x.pin = pin.priority, pin
			isSettled = true
		}
	}
}

func (p *policy) addRules(pin *pin, indexes []*index) {
	fits := make(map[*index]bool)
	for _, x := range indexes {
		fits[x] = pin.index != nil && pin.index(x)
	}
	for _, s := range pin.packages {
		if s.pattern == nil && !s.isSource {
			p.byName[s.name] = append(p.byName[s.name], len(p.rules))
		} else {
			p.patterns = append(p.patterns, len(p.rules))
		}
		p.rules = append(p.rules, rule{s, pin, fits})
	}
}

// prioritize applies the first pin that names the package and fits the version.
// Without one, the version has the highest priority of its lists.
func (p *policy) prioritize(v *version) {
	v.priority, v.unpinned = math.MinInt, math.MinInt
	for _, x := range v.indexes {
		v.unpinned = max(v.unpinned, x.unpinned)
		if x.priority > v.priority {
			v.priority, v.pin = x.priority, x.pin
		}
	}
	if v.priority == neverPriority || len(p.rules) == 0 {
		return
	}
	first := len(p.rules)
	for _, rules := range [][]int{p.byName[v.Name], p.patterns} {
		for _, i := range rules {
			if i < first && p.rules[i].applies(v, p.native) {
				first = i
			}
		}
	}
	if first < len(p.rules) {
		v.pin = p.rules[first].pin
		v.priority = v.pin.priority
	}
}

func (r rule) applies(v *version, native control.Arch) bool {
	name, number := v.Name, v.Version
	if r.isSource {
		name, _ = aptrules.SourceOf(v.Package)
	}
	if r.pin.bySource {
		_, number = aptrules.SourceOf(v.Package)
	}
	switch {
	case !slices.Contains(r.archs, v.Architecture.On(native)):
		return false
	case r.pin.version == nil && !slices.ContainsFunc(v.indexes, func(x *index) bool { return r.fits[x] }):
		return false
	case !r.selects(name):
		return false
	}
	return r.pin.version == nil || r.pin.version(string(number))
}

func (s selector) selects(name string) bool {
	if s.pattern != nil {
		return s.pattern(name)
	}
	return name == s.name
}
