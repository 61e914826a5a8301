package apt

import (
	"cmp"
	"slices"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A version is one version of a package, with all the lists that have it.
type version struct {
	*control.Package
	indexes []*index
	next    *version // of the same package; never a higher one

	priority int
	unpinned int  // its priority without preferences
	pin      *pin // that set priority, if any

	standing job.Standing
	owedTo   place
	isEarly  bool // it is an update that is still being phased in
}

// versions is all that is known of one package on one architecture.
type versions struct {
	highest   *version
	installed *version
}

// add notes that a list has p. Two files of one version stay apart, as in apt:
// another repository may have built it anew.
func (vs *versions) add(p *control.Package, x *index) *version {
	link := &vs.highest
	for ; *link != nil; link = &(*link).next {
		v := *link
		order := p.Version.Compare(v.Version)
		if order > 0 {
			break
		}
		if order == 0 && (p.Size == v.Size || p.Size == 0 || v.Size == 0) {
			v.indexes = append(v.indexes, x)
			return v
		}
	}
	*link = &version{Package: p, indexes: []*index{x}, next: *link}
	return *link
}

// candidate returns the highest of the versions with the best priority. That must
// be positive, and at least 1000 for one below the installed version.
func (vs *versions) candidate(priorityOf func(*version) int) (best *version) {
	least := 1
	for v := vs.highest; v != nil; v = v.next {
		priority := priorityOf(v)
		isDowngrade := vs.installed != nil && v.Version.Compare(vs.installed.Version) < 0
		if priority >= least && (!isDowngrade || priority >= downgradePriority) {
			best, least = v, priority+1
		}
	}
	return best
}

// rank gives every offered version its standing.
func (p *policy) rank(indexes []*index, installed *control.List) *Lists {
	type key struct {
		name string
		arch control.Arch
	}
	count := 0
	for _, x := range indexes {
		count += len(x.packages)
	}
	all, numbers := make([]versions, 0, count), make(map[key]int, count)
	for _, x := range indexes {
		for _, offered := range x.packages {
			k := key{offered.Name, offered.Architecture.On(p.native)}
			n, known := numbers[k]
			if !known {
				n, numbers[k], all = len(all), len(all), append(all, versions{})
			}
			all[n].add(offered, x)
		}
		x.packages = nil
	}
	for have := range installed.All() {
		if n, ok := numbers[key{have.Name, have.Architecture.On(p.native)}]; ok && have.Status.State.Present() {
			all[n].installed = all[n].add(have, p.status)
		}
	}
	lists := &Lists{Offered: &control.List{}, origins: make(map[*control.Package]*version, count)}
	offered := make([]*control.Package, 0, count)
	for i := range all {
		p.judge(&all[i])
		for v := all[i].highest; v != nil; v = v.next {
			if !v.indexes[0].isStatus() && all[i].represents(v) {
				lists.origins[v.Package], offered = v, append(offered, v.Package)
			}
		}
	}
	lists.Offered.Add(offered...)
	return lists
}

func (p *policy) judge(vs *versions) {
	for v := vs.highest; v != nil; v = v.next {
		p.prioritize(v)
		v.standing = job.Outranked
	}
	winner := vs.candidate(func(v *version) int { return v.priority })
	if winner != nil {
		winner.standing, winner.owedTo = job.Candidate, winner.pinned()
		winner.isEarly = vs.installed != nil && vs.installed != winner && isPhased(winner.Package)
		if winner.isEarly && p.phasing.holdsBack(winner, vs.installed) {
			winner.standing, winner.owedTo = job.Phased, place{}
		}
	}
	// Pins keep back only the version that would have won without them.
	loser := vs.candidate(func(v *version) int { return v.unpinned })
	switch {
	case loser == nil || loser == winner:
	case winner != nil && winner.priority > loser.unpinned && loser.priority > 0:
		loser.owedTo = cmp.Or(winner.pinned(), loser.pinned())
	default:
		loser.owedTo = cmp.Or(loser.pinned(), winner.pinned())
	}
}

func (v *version) pinned() place {
	if v == nil || v.pin == nil {
		return place{}
	}
	return v.pin.at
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
