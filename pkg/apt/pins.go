package apt

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/control"
)

// A pin is one record of apt's preferences.
type pin struct {
	at       place
	priority int
	// packages is empty in a general pin, which ranks whole lists.
	packages []selector

	// A pin goes by a version, or else by the lists that have it.
	version  pattern
	bySource bool // the version is that of the source package
	index    func(*index) bool
}

// A selector is one word of a pin's Package field.
type selector struct {
	name     string
	pattern  pattern // nil if the name is a plain one
	isSource bool
	archs    []control.Arch
}

// readPins returns the pins in apt's order, in which the first that fits counts.
func (s *System) readPins() (pins []*pin, err error) {
	parts, passedOver := s.root.parts(s.config.path(preferencesParts), "", ".pref")
	for _, file := range passedOver {
		s.root.warnf(place{file: s.root.name(file)},
			`apt passes over this file: a name here has only letters, digits and "_-", and may end in ".pref"`)
	}
	for _, file := range append([]string{s.config.path(preferencesFile)}, parts...) {
		records, err := s.root.stanzas(file)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			p, err := pinParser{s, record.at}.parse(record)
			if err != nil {
				return nil, err
			}
			if p != nil {
				pins = append(pins, p)
			}
		}
	}
	return pins, nil
}

type pinParser struct {
	system *System
	at     place
}

func (pp pinParser) warnf(format string, args ...any) { pp.system.root.warnf(pp.at, format, args...) }

// parse returns nil for a record that apt passes over.
func (pp pinParser) parse(record stanza) (p *pin, err error) {
	if slices.Contains(record.repeated, "package") {
		pp.warnf("an empty line is missing between two pins; as in apt, only the last one counts")
	}
	names := record.get("Package")
	if names == "" {
		return nil, pp.at.errorf("the pin has no Package field")
	}
	p = &pin{at: pp.at}
	if names != "*" {
		for name := range strings.FieldsSeq(names) {
			p.packages = append(p.packages, pp.selector(name))
		}
	}
	kind, value, _ := strings.Cut(strings.ReplaceAll(record.get("Pin"), "\t", " "), " ")
	kind = strings.ToLower(kind)
	value = strings.TrimSpace(value)
	switch {
	case (kind == "version" || kind == "source-version") && p.packages != nil:
		p.version = pp.pattern(newVersionPattern, value)
		p.bySource = kind == "source-version"
	case kind == "release":
		p.index = pp.release(value)
	case kind == "origin":
		site := pp.pattern(newPattern, strings.Trim(value, `"`))
		p.index = func(x *index) bool { return !x.isStatus() && site(x.site) }
	default:
		pp.warnf("apt passes over this pin: Pin must begin with release, origin or, for named packages, version")
		return nil, nil
	}
	p.priority, err = pp.priority(record.get("Pin-Priority"), p.packages == nil)
	return p, err
}

var leadingNumber = regexp.MustCompile(`^[+-]?\d+`)

func (pp pinParser) priority(text string, isGeneral bool) (int, error) {
	if text == "never" && isGeneral {
		return neverPriority, nil
	}
	if text == "" {
		return 0, pp.at.errorf("the pin has no Pin-Priority")
	}
	priority, err := strconv.ParseInt(leadingNumber.FindString(text), 10, 16)
	if err != nil || priority == 0 {
		return 0, pp.at.errorf("Pin-Priority must be a number from %d to %d, and not 0", math.MinInt16, math.MaxInt16)
	}
	return max(int(priority), neverPriority+1), nil
}

func (pp pinParser) pattern(compile func(string) (pattern, bool), text string) pattern {
	compiled, ok := compile(text)
	if !ok {
		pp.warnf("%q is not a valid pattern, and matches nothing", text)
	}
	return compiled
}

// selector reads [src:]name[:arch]. Without an architecture, it is the native one.
func (pp pinParser) selector(word string) selector {
	native := pp.system.Arch
	s := selector{archs: []control.Arch{native}}
	s.name, s.isSource = strings.CutPrefix(word, "src:")
	if colon := strings.LastIndexByte(s.name, ':'); colon >= 0 {
		wanted := aptrules.NewArchPattern(s.name[colon+1:])
		s.name = s.name[:colon]
		isUnwanted := func(arch control.Arch) bool { return !wanted.Matches(arch) }
		s.archs = slices.DeleteFunc(append(s.archs, pp.system.Foreign...), isUnwanted)
	}
	if isPattern(s.name) {
		s.pattern = pp.pattern(newPattern, s.name)
	}
	return s
}

// release reads what follows "Pin: release": a name, a version, or conditions
// such as "o=Debian, n=bookworm".
func (pp pinParser) release(text string) func(*index) bool {
	if text == "*" {
		return func(*index) bool { return true }
	}
	conditions := make(map[string]pattern)
	switch {
	case text == "":
	case strings.Contains(text, "="):
		conditions = pp.conditions(text)
	case text[0] >= '0' && text[0] <= '9':
		conditions["v"] = pp.pattern(newVersionPattern, text)
	default:
		name := pp.pattern(newPattern, text)
		return func(x *index) bool { return x.has("a", name) || x.has("n", name) }
	}
	if len(conditions) == 0 {
		pp.warnf("%q sets no condition that apt knows, so it fits installed versions only", text)
		return (*index).isStatus
	}
	return func(x *index) bool {
		for key, pattern := range conditions {
			if !x.has(key, pattern) {
				return false
			}
		}
		return true
	}
}

// conditions returns the patterns in "o=Debian, n=bookworm" by their keys. Of two with
// one key, the last counts.
func (pp pinParser) conditions(text string) map[string]pattern {
	conditions := make(map[string]pattern)
	for condition := range strings.SplitSeq(text, ",") {
		key, value, _ := strings.Cut(strings.TrimSpace(condition), "=")
		key = strings.ToLower(key)
		switch {
		case value == "":
		case key == "v" && value == "*": // apt takes off the star, and nothing is left
			delete(conditions, key)
		case key == "v":
			conditions[key] = pp.pattern(newVersionPattern, value)
		case slices.Contains([]string{"o", "a", "n", "l", "c", "b"}, key):
			conditions[key] = pp.pattern(newPattern, value)
		}
	}
	return conditions
}

// has reports whether the list has a property, by its key in a release pin.
func (x *index) has(key string, wanted pattern) bool {
	value := map[string]string{
		"v": x.version, "o": x.origin, "a": x.archive, "n": x.codename,
		"l": x.label, "c": x.component, "b": string(x.arch),
	}[key]
	// The component of a flat repository is there, but empty.
	return (value != "" || key == "c") && wanted(value)
}
