package tsort

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/verify"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
)

// Verify goes through some steps as dpkg would, with code that knows nothing of
// how plans are made. It returns an error unless they keep the mandatory rules
// and lead to the survivors' end state.
func Verify(survivors check.Survivors, steps []Step) error {
	g := depgraph.Open(depgraph.Sealed(survivors))
	isStranger := func(p *control.Package) bool { return p == nil || g.Universe().ID(p) == none }
	var calls []call
	for i, step := range steps {
		if slices.ContainsFunc(step.Packages, isStranger) {
			return fmt.Errorf("step %d has a package that is neither new nor installed", i+1)
		}
		calls = append(calls, call{action: step.Action, packages: prose.Map(step.Packages, g.Universe().ID)})
	}
	return verifyCalls(g, calls)
}

func verifyCalls(g *depgraph.Graph, calls []call) error {
	m := verify.For(g)
	for i, c := range calls {
		if err := c.runOn(m); err != nil {
			return fmt.Errorf("in step %d, %w", i+1, err)
		}
	}
	return m.Finish(g.Change().In)
}

func (c call) runOn(m *verify.Machine) error {
	switch c.action {
	case Install:
		_, err := m.Install(c.packages)
		return err
	case Unpack:
		_, err := m.Unpack(c.packages)
		return err
	case Configure:
		return m.Configure(c.packages)
	case Deselect:
		return m.Deselect(c.packages)
	case Remove:
		return m.Remove(c.packages)
	}
	return fmt.Errorf("the action %v is unknown", c.action)
}
