package tsort

import (
	"cmp"
	"slices"
)

// A position is a state of a knot's members, and how the search got there.
type position struct {
	records  snapshot
	previous *position
	call     call
	price    price // of all calls so far

	toUnpack, toFinish int
	bias               bias // of the search
	number             int  // in the order in which it was found
}

func (p *position) isGoal() bool { return p.toUnpack+p.toFinish == 0 }

// Before says which position is looked at first. After the bias, it is the one with the
// least left to unpack, which makes for few installments.
func (p *position) Before(other *position) bool {
	byPrice := p.price.compare(other.price)
	byBias := byPrice
	if p.bias == removalsFirst {
		byBias = other.price.temporary - p.price.temporary
	}
	return cmp.Or(byBias, p.toUnpack-other.toUnpack, p.toFinish-other.toFinish, byPrice, p.number-other.number) < 0
}

// calls returns the way to a position. What dpkg configures in two calls, it also
// configures in one.
func (p *position) calls() (calls []call) {
	for ; p.previous != nil; p = p.previous {
		later := len(calls) - 1
		if later >= 0 && p.call.action == Configure && calls[later].action == Configure {
			calls[later].packages = slices.Concat(p.call.packages, calls[later].packages)
		} else {
			calls = append(calls, p.call)
		}
	}
	slices.Reverse(calls)
	return calls
}

// A price counts what speaks against some calls. Its parts are in order of weight.
type price struct {
	oldRecords int // which may make dpkg refuse
	overlooked int // clashes, likewise
	repeats    int // of an unpacking
	temporary  int // removals
	doubts     int
}

func (p *price) count(h hazard) {
	switch h {
	case meetsOldRecord:
		p.oldRecords++
	case overlooksClash:
		p.overlooked++
	case leavesDoubt:
		p.doubts++
	}
}

func (p price) plus(more price) price {
	return price{
		oldRecords: p.oldRecords + more.oldRecords,
		overlooked: p.overlooked + more.overlooked,
		repeats:    p.repeats + more.repeats,
		temporary:  p.temporary + more.temporary,
		doubts:     p.doubts + more.doubts,
	}
}

func (p price) compare(other price) int {
	return cmp.Or(
		p.oldRecords-other.oldRecords,
		p.overlooked-other.overlooked,
		p.repeats-other.repeats,
		p.temporary-other.temporary,
		p.doubts-other.doubts,
	)
}

// harm returns the part of a price that a user could notice.
func (p price) harm() price {
	p.doubts = 0
	return p
}
