package universe

import "slices"

// A Guard is why an installed package must never be removed.
type Guard string

// The guards.
const (
	Unguarded Guard = ""
	Essential Guard = "Essential"
	Protected Guard = "Protected"
	Held      Guard = "held"
	Damaged   Guard = "in need of reinstalling"
	Kept      Guard = "to be kept"
)

// Guard says why an installed package must never be removed, if it must not.
func (u *Universe) Guard(id ID) Guard {
	switch p := u.packages[id]; {
	case p.Essential:
		return Essential
	case p.Protected:
		return Protected
	case p.Status.Held:
		return Held
	case p.Status.Reinstall:
		return Damaged
	case u.kept[id]:
		return Kept
	}
	return Unguarded
}

// IsKept reports whether the user names an installed package to keep. Its Guard may
// be a stronger one.
func (u *Universe) IsKept(id ID) bool { return u.kept[id] }

// Closure returns, by ID, the seeds and all that they need, directly or not.
// It follows every alternative, since nobody knows which one is in use, but
// only through packages that are in play.
func (u *Universe) Closure(seeds []ID, inPlay func(ID) bool) []bool {
	reached := make([]bool, u.Len())
	followed := make([]bool, u.Rels())
	for work := slices.Clone(seeds); len(work) > 0; {
		id := work[len(work)-1]
		work = work[:len(work)-1]
		if reached[id] || !inPlay(id) {
			continue
		}
		reached[id] = true
		for _, r := range u.Needs(id) {
			if !followed[r] {
				followed[r] = true
				work = append(work, u.Candidates(r)...)
			}
		}
	}
	return reached
}

// Vital returns, by ID, the packages without which the machine may stop
// working: the Essential and Protected ones, and all that they need, either
// today or among the packages that are there at the end.
func (u *Universe) Vital(atEnd func(ID) bool) []bool {
	var seeds []ID
	for id, p := range u.packages {
		if (!u.IsNew(ID(id)) || atEnd(ID(id))) && (p.Essential || p.Protected) {
			seeds = append(seeds, ID(id))
		}
	}
	vital := u.Closure(seeds, atEnd)
	for id, today := range u.Closure(seeds, func(id ID) bool { return !u.IsNew(id) }) {
		vital[id] = vital[id] || today
	}
	return vital
}
