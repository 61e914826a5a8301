// Package obstacle has what a pass or the planner can hold against a change, as
// values over the numbers of a universe. Package order hands them back to be
// avoided, and package say words those that remain.
package obstacle

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

// An Obstacle stands against one change.
type Obstacle struct {
	Kind   Kind
	Change *change.Change
	// Members take part. The first is the one that is held up.
	Members []id

	Loop []universe.Edge // for ImpossibleLoop
	Knot *Knot           // for NoOrder
	// Lingering is set for a TemporaryRemoval if the record that the old version may
	// leave conflicts with a package that is there when the new version comes.
	Lingering *universe.Clash
}

// Kind says what an obstacle is.
type Kind uint8

// The kinds.
const (
	ImpossibleLoop   Kind = iota // the members pre-depend on each other, with no way in
	NoOrder                      // the members wait for each other
	TemporaryRemoval             // the first member cannot get past the second, an old version
	Files                        // dpkg refuses the files of the members, if all are there
)

// Pass returns the pass whose policy says what becomes of the obstacle.
func (o Obstacle) Pass() job.Pass {
	switch o.Kind {
	case TemporaryRemoval:
		return job.ReplacesPass
	case Files:
		return job.FilesPass
	}
	return job.PreDependsPass
}

// BarsOrder reports whether dpkg cannot make the change at all.
func (o Obstacle) BarsOrder() bool { return o.Kind == ImpossibleLoop || o.Kind == NoOrder }

// BetterApart returns the packages that a choice had better not have all of,
// although it has an order; or nil.
func (o Obstacle) BetterApart() []id {
	switch {
	case o.Kind == Files:
		return o.Members
	case o.Lingering != nil:
		return []id{o.Change.Partner(o.Lingering.Owner), o.Lingering.Target}
	}
	return nil
}

// OfLoop returns the obstacle of a loop through a Pre-Depends that has no way in.
func OfLoop(c *change.Change, loop []universe.Edge) Obstacle {
	o := Obstacle{Kind: ImpossibleLoop, Change: c, Loop: loop}
	for _, edge := range loop {
		o.Members = append(o.Members, edge.From)
	}
	return o
}

// A Knot is how the planner came to find no order.
type Knot struct {
	Circle []*Hindrance // each waits for the next
	Closed bool         // and the last for the first
	Size   int          // how many packages were searched
	Spare  []id         // installed packages that stay, and without which there is an order
	Aside  []id         // installed packages that stay, and for which it is enough to go for a while
	Err    error        // set if the search gave up
	Vital  []bool       // by ID
}

// A List is all that a stage has against a change.
type List []Obstacle

// BarsOrder reports whether one of the obstacles does.
func (l List) BarsOrder() bool { return slices.ContainsFunc(l, Obstacle.BarsOrder) }
