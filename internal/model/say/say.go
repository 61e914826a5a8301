// Package say is the one place where sentences are made. The stages tell it in
// numbers what they have found, and get a job.Finding with packages, remedies
// and a message. It names options only through the user's job.Speller.
package say

import (
	"fmt"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// mostNamed is how many packages a list in a sentence names.
const mostNamed = 5

// A Speaker talks about a change as it is now.
type Speaker struct {
	c *change.Change
	u *universe.Universe
	// unchosen is said of a package that is neither in the change nor barred.
	unchosen string
	// Thousands of packages may lack one relation that has thousands of answers.
	lastUnmet         rel
	lastWhy, lastRoot string
	rootsOfLosses     map[id]string // the results of rootOfLoss
	// closing, if set, is the last clause of each finding.
	closing string
}

// About returns a Speaker for a change that is filled in.
func About(c *change.Change) *Speaker {
	return &Speaker{c: c, u: c.Universe(), unchosen: "is not chosen", lastUnmet: noRel}
}

// AboutChoosing returns a Speaker for a change that a search has yet to fill in.
func AboutChoosing(c *change.Change) *Speaker {
	return &Speaker{c: c, u: c.Universe(), unchosen: "cannot be installed", lastUnmet: noRel}
}

// A draft is a finding whose message is still in clauses.
type draft struct {
	kind     job.Kind
	subject  id
	rel      rel
	others   []id
	clauses  []string
	remedies []job.Remedy
	root     string
	err      error
}

func (d *draft) add(format string, args ...any) {
	d.clauses = append(d.clauses, fmt.Sprintf(format, args...))
}

func (d draft) text() string { return strings.Join(d.clauses, "; ") }

// finish leaves the pass and the policy to the caller.
func (s *Speaker) finish(d draft) job.Finding {
	if s.closing != "" {
		d.add("%s", s.closing)
	}
	f := job.Finding{Kind: d.kind, Message: d.text(), RootCause: d.root, Err: d.err}
	if d.subject != none {
		f.Package = s.u.Package(d.subject)
	}
	if d.rel != noRel {
		f.Relation = s.u.Text(d.rel)
	}
	if d.others == nil && d.remedies == nil {
		return f
	}
	return f.With(s.u.Packages(d.others), d.remedies)
}

func set(option job.Option, values ...string) job.Remedy {
	return job.Remedy{Action: job.Set, Option: option, Values: values}
}

func unset(option job.Option, values ...string) job.Remedy {
	return job.Remedy{Action: job.Unset, Option: option, Values: values}
}

func act(action job.Action, packages ...string) job.Remedy {
	return job.Remedy{Action: action, Values: packages}
}

func (s *Speaker) spell(option job.Option, values ...string) string {
	return s.c.Options().Spell.Of(option, values...)
}

// advise adds remedies, and a clause that offers them.
func (s *Speaker) advise(d *draft, remedies ...job.Remedy) {
	text := ""
	for i, remedy := range remedies {
		switch {
		case i == 0:
			text = s.remedy(remedy)
		case remedy.Action == job.Set && remedies[i-1].Action == job.Set:
			text += " or " + s.spell(remedy.Option, remedy.Values...)
		default:
			text += ", or " + s.remedy(remedy)
		}
	}
	d.clauses = append(d.clauses, text)
	d.remedies = append(d.remedies, remedies...)
}

// remedy words one as something to do.
func (s *Speaker) remedy(remedy job.Remedy) string {
	names := prose.Join(remedy.Values, mostNamed)
	switch remedy.Action {
	case job.Set:
		return "add " + s.spell(remedy.Option, remedy.Values...)
	case job.Unset:
		return "take " + names + " out of " + s.spell(remedy.Option)
	case job.Purge:
		return fmt.Sprintf(`run "dpkg --purge %s" first`, shellWord(names))
	case job.Unhold:
		return fmt.Sprintf(`release it first, with "echo %s install | dpkg --set-selections"`, shellWord(names))
	case job.Reinstall:
		return "install " + names + " again first"
	}
	if name, version, isExact := strings.Cut(names, "="); isExact {
		return "offer " + name + " " + version + " too"
	}
	return "offer a newer " + names
}

// shellWord makes a name safe in a command that the user may paste. It changes
// none that dpkg accepts.
func shellWord(name string) string { return prose.PercentEscape(name, "\"'\\$`!&*;<>?()[]{}|#~") }

// allowing adds the setting that would let a failure pass.
func (s *Speaker) allowing(d *draft, option job.Option, values ...string) {
	d.add("%s allows that", s.spell(option, values...))
	d.remedies = append(d.remedies, set(option, values...))
}
