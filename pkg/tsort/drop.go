package tsort

import (
	"slices"

	"pkg-order/internal/model/obstacle"
	"pkg-order/pkg/control"
)

// dropObjectors: dpkg drops the packages that conflict with p's real name last,
// and in no sure order. So among several, none may need another or have a side
// effect.
func (k *unpacking) dropObjectors() *hindrance {
	var objectors []*hindrance
	for _, c := range k.rules.clashes[k.p] {
		if c.Owner != k.p && k.hits(c) && !k.ignores(c) && !affects(objectors, c.Owner) {
			objectors = append(objectors, obstacle.BlockedBy(k.p, c))
		}
	}
	before := len(k.deconfigured)
	for _, o := range objectors {
		if slices.ContainsFunc(objectors, func(other *hindrance) bool { return other != o && k.names(other.Other, o.Other) }) {
			return o
		}
		if o := k.drop(o); o != nil {
			return o
		}
		if len(objectors) > 1 && (k.blind || len(k.deconfigured) > before) {
			return o
		}
	}
	return nil
}

// names reports whether a dependency of one package names another.
func (k *unpacking) names(user, p id) bool {
	return slices.ContainsFunc(k.rules.u.Needs(user), func(need rel) bool { return slices.Contains(k.rules.u.NamedBy(p), need) })
}

// drop: dpkg removes a conflicting package in favour of p, and deconfigures those
// that need it. It looks for them only if the victim was configured.
func (k *unpacking) drop(conflict *hindrance) *hindrance {
	r, victim := k.rules, conflict.Other
	if !r.mayRemove(victim) {
		return conflict
	}
	looks := k.wasConfigured(victim)
	k.state.remove(victim)
	if k.move.dropped = append(k.move.dropped, conflict); !looks {
		return nil
	}
	dependents := k.dependents(victim)
	if at := slices.IndexFunc(dependents, k.endangers); at >= 0 {
		return dependents[at]
	}
	known := make(map[id]bool)
	for _, o := range slices.DeleteFunc(dependents, k.overlooks) {
		if !known[o.Other] && !k.deconfigureDependent(o) {
			return o
		}
		known[o.Other] = true
	}
	// If that leaves more without a dependency, the outcome depends on the order
	// of dpkg's lists.
	for _, o := range k.dependents(victim) {
		if !known[o.Other] && !k.overlooks(o) {
			return o
		}
	}
	return nil
}

func (k *unpacking) wasConfigured(p id) bool {
	return k.state.isConfigured(p) || slices.Contains(k.wereConfigured, p)
}

// dependents returns a hindrance for each unmet dependency that names the victim.
// p's old version counts as a dependent, and so does any with a Pre-Depends.
func (k *unpacking) dependents(victim id) (dependents []*hindrance) {
	u, s := k.rules.u, k.state
	for _, need := range u.NamedBy(victim) {
		if s.counts[need].configured > 0 || u.Matches(k.p, need) && !k.blind {
			continue
		}
		for _, user := range u.Owners(need) {
			if user == k.old || s.isConfigured(user) || s.onDisk(user) && u.Kind(need) == control.PreDepends {
				dependents = append(dependents, obstacle.NeededBy(k.p, victim, user, need))
			}
		}
	}
	return dependents
}

// endangers: dpkg does not deconfigure an Essential or Protected dependent, and
// no other vital one may be left unable to run.
func (k *unpacking) endangers(o *hindrance) bool {
	user := k.rules.u.Package(o.Other)
	return user.Essential || user.Protected || o.Other != k.old && k.rules.vital[o.Other] && k.state.counts[o.Rel].unpacked == 0
}

// overlooks: here dpkg takes a provider of any architecture for a satisfier.
func (k *unpacking) overlooks(o *hindrance) bool {
	return k.rules.u.ProvidedAnyhow(o.Rel, func(p id) bool { return k.state.isConfigured(p) || p == k.p && !k.blind })
}

// deconfigureDependent: a new dpkg aborts unless the dependent is configured,
// which p's old version no longer is.
func (k *unpacking) deconfigureDependent(o *hindrance) bool {
	if !k.wasConfigured(o.Other) {
		if k.move.used.DeconfiguresUnconfigured = true; !k.move.available.DeconfiguresUnconfigured {
			return false
		}
	}
	k.blind = k.blind || o.Other == k.old
	return o.Other == k.old || k.deconfigure(o)
}
