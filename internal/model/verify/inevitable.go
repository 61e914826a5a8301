package verify

import (
	"fmt"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Refusal is a fault of the end state, which dpkg meets in any order.
type Refusal struct {
	Pass     job.Pass // the one that finds it
	Package  *control.Package
	Relation control.Relation // may be empty
	message  string
}

// Inevitable is the error of a plan that has no other faults than these.
type Inevitable []Refusal

func (i Inevitable) Error() string { return i[0].message }

// passes notes a refusal if the machine goes on past those that are inevitable.
func (m *Machine) passes(pass job.Pass, p id, r rel, what string) bool {
	refusal := Refusal{Pass: pass, Package: m.u.Package(p), message: fmt.Sprintf("%s %s", m.u.Label(p), what)}
	if r != universe.NoRel {
		refusal.Relation = m.u.Text(r)
	}
	if m.waived != nil {
		m.inevitable = append(m.inevitable, refusal)
	}
	return m.waived != nil
}

var passOf = map[control.Kind]job.Pass{
	control.PreDepends: job.PreDependsPass, control.Depends: job.DependsPass, control.Conflicts: job.ConflictsPass, control.Breaks: job.BreaksPass,
}

// passesNeed is asked about a need that is not met.
func (m *Machine) passesNeed(p id, r rel) bool {
	return m.waived != nil && m.atEnd(p) && m.waived(r) && m.passes(passOf[m.u.Kind(r)], p, r, m.u.Phrase(r))
}

// passesClash is asked about a clash, which has no relation between namesakes.
func (m *Machine) passesClash(owner id, r rel, target id) bool {
	switch {
	case !m.atEnd(owner) || !m.atEnd(target):
		return false
	case r == universe.NoRel:
		return m.passes(job.ConflictsPass, owner, r, "cannot be installed beside "+m.u.Label(target))
	}
	return m.passes(passOf[m.u.Kind(r)], owner, r, m.u.Phrase(r))
}
