package universe

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/control"
)

// A term is one of apt-patterns(7). Of several in a row, all must hold.
type term struct {
	kind     termKind
	argument string
	regexp   *regexp.Regexp // the argument, if it is one
}

type termKind uint8

const (
	essentialTerm termKind = iota
	obsoleteTerm
	priorityTerm
	sectionTerm
	sourceTerm
	archTerm
)

// termNames has the long and the short spelling of each kind.
var termNames = [][2]string{
	essentialTerm: {"?essential", "~E"},
	obsoleteTerm:  {"?obsolete", "~o"},
	priorityTerm:  {"?priority", "~p"},
	sectionTerm:   {"?section", "~s"},
	sourceTerm:    {"?source-package", "~e"},
	archTerm:      {"?architecture", "~r"},
}

var errUnknownForm = errors.New("of apt's patterns, only these are known: globs such as lib*, ?essential, ?obsolete, " +
	"?priority(NAME), ?section(REGEX), ?source-package(REGEX) and ?architecture(WILDCARD)")

// Each form of a term has two groups: its name, and its argument, which may be quoted.
const (
	longForm  = `(\?[a-z-]+)(?:\(\s*("[^"]*"|[^\s(),"]*)\s*\))?` // ?section(libs)
	shortForm = `(~[A-Za-z])("[^"]*"|[^\s(),"?~!|]*)`            // ~slibs
)

var termSyntax = regexp.MustCompile(`^(?:` + longForm + `|` + shortForm + `)\s*`)

func parseTerms(text string) (terms []term, err error) {
	for text != "" {
		match := termSyntax.FindStringSubmatch(text)
		if match == nil {
			return nil, errUnknownForm
		}
		t, err := newTerm(match[1]+match[3], strings.Trim(match[2]+match[4], `"`))
		if err != nil {
			return nil, err
		}
		terms = append(terms, t)
		text = text[len(match[0]):]
	}
	return terms, nil
}

func newTerm(name, argument string) (t term, err error) {
	at := slices.IndexFunc(termNames, func(names [2]string) bool { return names[0] == name || names[1] == name })
	t = term{kind: termKind(at), argument: argument}
	takesArgument := t.kind != essentialTerm && t.kind != obsoleteTerm
	switch {
	case at < 0:
		err = errUnknownForm
	case !takesArgument && argument != "":
		err = fmt.Errorf("%s takes no argument", name)
	case takesArgument && argument == "":
		err = fmt.Errorf("%s takes one word, in double quotes if it has parentheses or commas", name)
	case t.kind == priorityTerm && !isPriority(argument):
		err = errors.New("the priorities are required, important, standard, optional and extra")
	case t.kind == sectionTerm || t.kind == sourceTerm:
		if t.regexp, err = regexp.Compile("(?i)" + argument); err != nil {
			err = fmt.Errorf("%s takes a regular expression", name)
		}
	}
	return t, err
}

func isPriority(name string) bool {
	for priority := control.PriorityExtra; priority <= control.PriorityRequired; priority++ {
		if priority.String() == name {
			return true
		}
	}
	return false
}

func (pattern Pattern) has(kind termKind) bool {
	return slices.ContainsFunc(pattern.terms, func(t term) bool { return t.kind == kind })
}

// NeedsSource reports whether the pattern reads [aptrules.SourceField].
func (pattern Pattern) NeedsSource() bool { return pattern.has(sourceTerm) }

// NeedsRepository reports whether the pattern takes the new packages for all that
// there is to be had.
func (pattern Pattern) NeedsRepository() bool { return pattern.has(obsoleteTerm) }

func testOfTerms(terms []term, scope Scope) func(*control.Package) bool {
	tests := make([]func(*control.Package) bool, len(terms))
	for i, t := range terms {
		tests[i] = t.test(scope)
	}
	return func(p *control.Package) bool {
		return !slices.ContainsFunc(tests, func(holds func(*control.Package) bool) bool { return !holds(p) })
	}
}

func (t term) test(scope Scope) func(*control.Package) bool {
	switch t.kind {
	case essentialTerm:
		return func(p *control.Package) bool { return p.Essential }
	case priorityTerm:
		return func(p *control.Package) bool { return p.Priority.String() == t.argument }
	case sectionTerm:
		return func(p *control.Package) bool { return t.regexp.MatchString(p.Section()) }
	case sourceTerm:
		return func(p *control.Package) bool {
			name, _ := aptrules.SourceOf(p)
			return t.regexp.MatchString(name)
		}
	case archTerm:
		wanted := newArchPattern(t.argument)
		return func(p *control.Package) bool { return wanted.matches(p.Architecture.On(scope.Native)) }
	}
	offered := make(map[string]bool)
	if scope.Offered != nil {
		for p := range scope.Offered {
			offered[p.NameOn(scope.Native)] = true
		}
	}
	return func(p *control.Package) bool { return !offered[p.NameOn(scope.Native)] }
}
