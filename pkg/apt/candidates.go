package apt

import (
	"cmp"
	"slices"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// candidate returns the highest of the versions with the best priority. That must
// be positive, and at least 1000 for one below the installed version.
func (vs *versions) candidate(priorityOf func(*version) int) (best *version) {
	least := 1
	for v := vs.highest; v != nil; v = v.next {
		priority := priorityOf(v)
		isDowngrade := vs.installed != nil && v.Version.Compare(vs.installed.Version) < 0
		if priority >= least && (!isDowngrade || priority >= downgradePriority) {
			best = v
			least = priority + 1
		}
	}
	return best
}

// rank gives every offered version its standing.
func (p *policy) rank(indexes []*index, installed *control.List) *Lists {
	lists := &Lists{Offered: &control.List{}, catalog: newCatalog(p.native, indexes, p.status, installed)}
	offered := make([]*control.Package, 0, len(lists.catalog.versions))
	for i := range lists.catalog.packages {
		vs := &lists.catalog.packages[i]
		p.judge(vs)
		for v := vs.highest; v != nil; v = v.next {
			if !v.indexes[0].isStatus() && vs.represents(v) {
				offered = append(offered, v.Package)
			}
		}
	}
	lists.Offered.Add(offered...)
	return lists
}

func (p *policy) judge(vs *versions) {
	for v := vs.highest; v != nil; v = v.next {
		p.prioritize(v)
		p.phasing.lower(v, vs.installed)
		v.standing = job.Outranked
	}
	winner := vs.candidate(func(v *version) int { return v.priority })
	if winner != nil {
		winner.standing, winner.owedTo = job.Candidate, winner.pin
		winner.isEarly = vs.installed != nil && vs.installed != winner && winner.percentage() < 100
		if winner.isEarly && p.phasing.holdsBack(winner, vs.installed) {
			winner.standing, winner.owedTo = job.Phased, nil
		}
	}
	vs.blamePin(winner)
}

// blamePin notes the pin that keeps a version from being the candidate, which may be nil.
func (vs *versions) blamePin(winner *version) {
	// Pins keep back only the version that would have won without them.
	loser := vs.candidate(func(v *version) int { return v.unpinned })
	switch {
	case loser == nil || loser == winner:
	case winner == nil:
		loser.owedTo = loser.pin
	case winner.priority > loser.unpinned && loser.priority > 0:
		loser.owedTo = cmp.Or(winner.pin, loser.pin)
	default:
		loser.owedTo = cmp.Or(loser.pin, winner.pin)
	}
}

// represents reports whether v is the file that apt prefers for its version.
func (vs *versions) represents(v *version) bool {
	isEarlier := true
	for other := vs.highest; other != nil; other = other.next {
		isEarlier = isEarlier && other != v
		isBetter := other.priority > v.priority || other.priority == v.priority && isEarlier
		if isBetter && !other.indexes[0].isStatus() && other.Version.Compare(v.Version) == 0 {
			return false
		}
	}
	return true
}

func (v *version) isSecurityUpdate() bool {
	return slices.ContainsFunc(v.indexes, func(x *index) bool { return strings.HasSuffix(x.archive, "-security") })
}
