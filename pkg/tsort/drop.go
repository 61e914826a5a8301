package tsort

import (
	"slices"

	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/obstacle"
	"pkg-order/pkg/control"
)

// dropObjectors: dpkg drops the packages that conflict with p's real name last,
// and in no sure order.
func (k *unpacking) dropObjectors() *hindrance {
	var objectors []*hindrance
	for _, c := range k.rules.clashes[k.p] {
		if c.Owner != k.p && k.hits(c) && !affects(objectors, c.Owner) {
			objectors = append(objectors, obstacle.BlockedBy(k.p, c))
		}
	}
	objectors = k.passOverIgnored(objectors)
	orderMatters := k.orderMatters(objectors)
	if orderMatters && len(objectors) > mostObjectors {
		return objectors[0]
	}
	for len(objectors) > 0 {
		next := 0
		if orderMatters {
			next = k.ways.Pick(len(objectors))
		}
		if o := k.drop(objectors[next]); o != nil {
			return o
		}
		objectors = k.passOverIgnored(slices.Delete(objectors, next, next+1))
	}
	return nil
}

// passOverIgnored returns the objectors whose Conflicts dpkg still heeds.
func (k *unpacking) passOverIgnored(objectors []*hindrance) []*hindrance {
	isIgnored := func(o *hindrance) bool { return k.ignores(o.Other) }
	k.ignored = append(k.ignored, only(objectors, isIgnored)...)
	return slices.DeleteFunc(objectors, isIgnored)
}

// orderMatters reports whether one of several objectors needs another, or has a
// dependent once they are all gone.
func (k *unpacking) orderMatters(objectors []*hindrance) bool {
	if len(objectors) < 2 {
		return false
	}
	u := k.rules.u
	defer k.state.undo(len(k.state.journal))
	for _, o := range objectors {
		k.state.remove(o.Other)
	}
	return slices.ContainsFunc(objectors, func(o *hindrance) bool {
		victim := o.Other
		isOtherObjector := func(user id) bool { return user != victim && affects(objectors, user) }
		isObjectorsNeed := func(need rel) bool { return slices.ContainsFunc(u.Owners(need), isOtherObjector) }
		return slices.ContainsFunc(u.NamedBy(victim), isObjectorsNeed) || k.dependents(victim, u.NamedBy(victim)) != nil
	})
}

// drop: dpkg removes a conflicting package in favour of p, and deconfigures those
// that need it. It looks for them only if the victim was configured: first those that
// need its real name, and then those for each name that it provides.
func (k *unpacking) drop(conflict *hindrance) *hindrance {
	victim := conflict.Other
	if !k.rules.mayRemove(victim) {
		return conflict
	}
	looks := k.wasConfigured(victim)
	k.state.remove(victim)
	k.dropped = append(k.dropped, conflict)
	if !looks {
		return k.checkVitalUsers(victim)
	}
	for _, needs := range k.rules.needsByName(victim) {
		if o := k.deconfigureDependents(victim, needs); o != nil {
			return o
		}
	}
	return nil
}

func (k *unpacking) wasConfigured(p id) bool {
	return k.state.isConfigured(p) || slices.Contains(k.wereConfigured, p)
}

// deconfigureDependents: dpkg goes through the needs for one name once, in no sure order.
// It surely deconfigures the owners of those that nothing meets. That can leave more
// needs unmet, and their owners are deconfigured only if their turn comes later.
func (k *unpacking) deconfigureDependents(victim id, needs []rel) *hindrance {
	seen := make(map[id]bool)
	for isFirstWave := true; ; isFirstWave = false {
		wave := k.dependents(victim, needs)
		if o := firstHindrance(wave, k.endangers); o != nil {
			return o
		}
		wave = without(wave, func(o *hindrance) bool { return seen[o.Other] || k.overlooks(o.Rel) })
		if len(wave) == 0 {
			return nil
		}
		if o := firstHindrance(wave, k.cannotDeconfigure); o != nil {
			return o
		}
		isSure := make(map[id]bool)
		for _, o := range wave {
			if isFirstWave && !k.mayBeMet(o.Rel) {
				isSure[o.Other] = true
			}
		}
		for _, o := range wave {
			if !seen[o.Other] {
				seen[o.Other] = true
				k.deconfigureDependent(o, isSure[o.Other])
			}
		}
	}
}

// dependents returns a hindrance for each of some needs that may be unmet without the
// victim. p's old version counts as a dependent, and so does any with a Pre-Depends.
func (k *unpacking) dependents(victim id, needs []rel) (dependents []*hindrance) {
	u, s := k.rules.u, k.state
	for _, need := range needs {
		if s.isMet(need) || k.meetsItself(need) {
			continue
		}
		for _, user := range u.Owners(need) {
			if user == k.old || s.mayBeConfigured(user) || s.onDisk(user) && u.Kind(need) == control.PreDepends {
				dependents = append(dependents, obstacle.NeededBy(k.p, victim, user, need))
			}
		}
	}
	return dependents
}

// endangers: dpkg does not deconfigure an Essential or Protected dependent, and
// no other vital one may be left unable to run.
func (k *unpacking) endangers(o *hindrance) bool {
	if user := k.rules.u.Package(o.Other); user.Essential || user.Protected {
		return true
	}
	return k.strandsVital(o.Other, o.Rel)
}

// strandsVital reports whether a user is vital, and cannot run after this unpacking for want of a need.
func (k *unpacking) strandsVital(user id, need rel) bool {
	isOnDisk := k.state.isUnpacked(need) || k.rules.u.Matches(k.p, need)
	return k.rules.vital[user] && user != k.old && !isOnDisk
}

// checkVitalUsers is for a victim whose dependents dpkg does not look at.
func (k *unpacking) checkVitalUsers(victim id) *hindrance {
	u := k.rules.u
	for _, need := range only(u.MatchedBy(victim), u.IsNeed) {
		for _, user := range u.Owners(need) {
			if k.state.onDisk(user) && k.strandsVital(user, need) {
				return obstacle.NeededBy(k.p, victim, user, need)
			}
		}
	}
	return nil
}

// overlooks: here dpkg takes a provider of any architecture for a satisfier.
func (k *unpacking) overlooks(need rel) bool {
	return k.rules.u.ProvidedAnyhow(need, func(p id) bool { return k.state.isConfigured(p) || p == k.p && !k.blind })
}

// mayBeMet reports whether dpkg may take a package that is in doubt for a satisfier.
func (k *unpacking) mayBeMet(need rel) bool {
	u, s := k.rules.u, k.state
	return slices.ContainsFunc(u.Candidates(need), s.mayBeConfigured) || u.ProvidedAnyhow(need, s.mayBeConfigured)
}

// cannotDeconfigure: a new dpkg aborts unless the dependent is configured, which p's old
// version no longer is. Only a Pre-Depends makes it look at any other that is not.
func (k *unpacking) cannotDeconfigure(o *hindrance) bool {
	user := o.Other
	if user == k.old || k.rules.u.Kind(o.Rel) == control.PreDepends && !k.wasConfigured(user) {
		k.move.used.DeconfiguresUnconfigured = true
		if !k.move.available.DeconfiguresUnconfigured {
			return true
		}
	}
	return !k.rules.mayDeconfigure(user)
}

// deconfigureDependent deconfigures a dependent for sure, or perhaps. Where that bears on
// the rest of this unpacking, the rules go both ways. Otherwise it is left in doubt.
func (k *unpacking) deconfigureDependent(o *hindrance, isSure bool) {
	user := o.Other
	if !isSure && !k.isParty(user) {
		highest := k.state.records[user].highest()
		k.deconfigure(o)
		k.state.doubt(user, highest)
		k.unsure = true
		return
	}
	switch happens := isSure || k.ways.Either(); {
	case !happens:
	case user == k.old:
		k.blind = true
	default:
		k.deconfigure(o)
	}
}

// needsByName returns the needs that mention an installed package: a list for its real
// name, and one for each name that it provides.
func (r *rules) needsByName(victim id) [][]rel {
	if _, known := r.needLists[victim]; !known {
		r.needLists[victim] = dpkg.Lists(r.u, victim, r.u.NamedBy(victim))
	}
	return r.needLists[victim]
}
