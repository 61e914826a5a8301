package verify

import (
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Failure is a fault of the end state, as a pass finds it.
type Failure struct {
	Pass    job.Pass
	Package *control.Package
	Need    control.Relation // empty unless it is an unmet one
}

// A Refusal is a failure that dpkg meets in any order.
type Refusal struct {
	Failure
	Rival  *control.Package // the other party to a clash, or nil
	InLoop bool             // the need is a Pre-Depends in a loop that has no way in
	what   string
}

// Inevitable is the error of a plan that has no other faults than these.
type Inevitable []Refusal

func (i Inevitable) Error() string { return i[0].what }

// passes notes a refusal, if the machine goes on past those that are inevitable.
func (m *Machine) passes(p id, what string, refusal Refusal) bool {
	if m.waived == nil {
		return false
	}
	refusal.Package = m.u.Package(p)
	refusal.what = "dpkg will find that " + m.u.Label(p) + " " + what
	m.inevitable = append(m.inevitable, refusal)
	return true
}

// passesNeed is asked about a need that is not met.
func (m *Machine) passesNeed(p id, r rel) bool {
	if m.waived == nil || !m.atEnd(p) || !m.waived(r) {
		return false
	}
	pass := job.DependsPass // which also has what an installed package loses
	if m.u.Kind(r) == control.PreDepends && (m.u.IsNew(p) || !m.met(r, m.configuredAtStart)) {
		pass = job.PreDependsPass
	}
	failure := Failure{Pass: pass, Need: m.u.Text(r)}
	return m.passes(p, m.u.Phrase(r), Refusal{Failure: failure, InLoop: m.met(r, m.atEnd)})
}

// passesClash is asked about a clash, which has no relation between namesakes.
func (m *Machine) passesClash(owner id, r rel, target id) bool {
	if !m.atEnd(owner) || !m.atEnd(target) {
		return false
	}
	pass, what := job.ConflictsPass, "cannot be installed beside "+m.u.Label(target)
	if r != universe.NoRel && m.u.Kind(r) == control.Breaks {
		pass, what = job.BreaksPass, "breaks "+m.u.Label(target)
	}
	return m.passes(owner, what, Refusal{Failure: Failure{Pass: pass}, Rival: m.u.Package(target)})
}

// passesFile is asked about a fault in the .deb file of p.
func (m *Machine) passesFile(p id, what string) bool {
	return m.passes(p, what, Refusal{Failure: Failure{Pass: job.FilesPass}})
}
