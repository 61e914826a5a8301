package verify

import (
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// othersConflicts drops the packages that conflict with p's real name, in any order.
func (u *unpacking) othersConflicts() error {
	objections := u.objections()
	objectors := u.heeded(objections)
	orderMatters := len(objectors) > 1 && u.areEntangled(objectors)
	for len(objectors) > 0 {
		next := 0
		if orderMatters {
			next = u.ways.Pick(len(objectors))
		}
		if err := u.drop(objectors[next]); err != nil {
			return err
		}
		objectors = u.heeded(objections)
	}
	return nil
}

// heeded returns the owners of those objections that dpkg has yet to act on.
func (u *unpacking) heeded(objections []universe.Clash) (owners []id) {
	for _, c := range objections {
		if u.Present(c.Owner) && u.heeds(c) {
			owners = append(owners, c.Owner)
		}
	}
	slices.Sort(owners)
	return slices.Compact(owners)
}

// areEntangled reports whether dropping one of several packages can bear on anything else:
// another of them names it, or some package has a need that only they meet.
func (u *unpacking) areEntangled(victims []id) bool {
	isVictim := func(p id) bool { return slices.Contains(victims, p) }
	standsIn := func(p id) bool { return u.satisfies(p) && !isVictim(p) }
	for _, victim := range victims {
		for _, r := range u.mentions(victim) {
			for _, user := range u.u.Owners(r) {
				switch {
				case user == victim:
				case isVictim(user), u.mayLookAt(user, r) && !u.met(r, standsIn):
					return true
				}
			}
		}
	}
	return false
}

// drop removes a conflicting package in favour of p.
func (u *unpacking) drop(victim id) error {
	if !u.deselected[victim] && !u.u.ReplacesByName(u.p, victim) {
		return fmt.Errorf("it is in conflict with %s", u.u.Label(victim))
	}
	if err := u.mayGo(victim); err != nil {
		return err
	}
	hasDependents := u.wasConfigured(victim)
	u.set(victim, gone)
	u.dropped[u.u.Package(victim).Name] = true
	if !hasDependents {
		return u.checkVitalUsers(victim)
	}
	for _, list := range dpkg.Lists(u.u, victim, u.mentions(victim)) {
		if err := u.deconfigureBereft(victim, list); err != nil {
			return err
		}
	}
	return nil
}

func (u *unpacking) wasConfigured(p id) bool {
	return u.Configured(p) || slices.Contains(u.wereConfigured, p)
}

// deconfigureBereft goes through one of dpkg's lists of the needs that name a victim. Those
// that lose one with the victim alone are deconfigured for sure. Those that lose one only
// with them are if they come later in the list.
func (u *unpacking) deconfigureBereft(victim id, list []rel) error {
	sure := make(map[id]bool)
	for _, r := range list {
		if !u.mayBeMet(r) {
			for _, user := range u.u.Owners(r) {
				sure[user] = sure[user] || u.mayLookAt(user, r)
			}
		}
	}
	done := make(map[id]bool)
	for {
		bereft, err := u.bereft(victim, list, done)
		if err != nil || len(bereft) == 0 {
			return err
		}
		for _, user := range bereft {
			done[user] = true
			u.deconfigureUser(user, sure[user])
		}
	}
}

// mayLookAt reports whether dpkg may mind that a user's need is unmet.
func (u *unpacking) mayLookAt(user id, r rel) bool {
	return user == u.old || u.mayBeConfigured(user) || u.Present(user) && u.u.Kind(r) == control.PreDepends
}

// mayBeMet reports whether dpkg may take a need for met. It is content here with a provider
// of any architecture.
func (u *unpacking) mayBeMet(r rel) bool {
	maySatisfy := func(c id) bool { return u.satisfies(c) || u.mayBeConfigured(c) }
	return u.met(r, maySatisfy) || u.u.ProvidedAnyhow(r, maySatisfy)
}

// bereft returns the packages that dpkg may deconfigure for want of one of some needs, but
// for those that are done with. It returns an error if one of them must not be.
func (u *unpacking) bereft(victim id, needs []rel, done map[id]bool) ([]id, error) {
	users := make(map[id]bool)
	for _, r := range needs {
		if u.met(r, u.satisfies) {
			continue
		}
		noticed := !u.u.ProvidedAnyhow(r, u.satisfies)
		for _, user := range u.u.Owners(r) {
			if !u.mayLookAt(user, r) {
				continue
			}
			if u.isEssential(user) || u.isStranded(user, r) {
				return nil, u.danger(victim, user, r)
			}
			if !noticed || done[user] {
				continue
			}
			if !u.traits.DeconfiguresUnconfigured && u.mayBeUnconfigured(user, r) {
				const format = "this dpkg aborts, since it would deconfigure %s, which is not configured"
				return nil, fmt.Errorf(format, u.u.Label(user))
			}
			users[user] = true
		}
	}
	return slices.Sorted(maps.Keys(users)), nil
}

// checkVitalUsers is for a victim whose dependents dpkg does not look at.
func (u *unpacking) checkVitalUsers(victim id) error {
	for _, r := range u.mentions(victim) {
		for _, user := range u.u.Owners(r) {
			if u.u.Matches(victim, r) && u.Present(user) && u.isStranded(user, r) {
				return u.danger(victim, user, r)
			}
		}
	}
	return nil
}

// isStranded reports whether a user is vital, and nothing on disk will meet a need of it.
func (u *unpacking) isStranded(user id, r rel) bool {
	willBeThere := func(c id) bool { return c == u.p || u.whole(c) }
	return u.vital[user] && user != u.old && !u.met(r, willBeThere)
}

func (u *unpacking) danger(victim, user id, r rel) error {
	const format = "the machine may stop working: %s would go, but %s %s"
	return fmt.Errorf(format, u.u.Label(victim), u.u.Label(user), u.u.Phrase(r))
}

// mayBeUnconfigured is asked about a user whose need dpkg minds.
func (u *unpacking) mayBeUnconfigured(user id, r rel) bool {
	return user == u.old || u.u.Kind(r) == control.PreDepends && !u.wasConfigured(user)
}

// deconfigureUser deconfigures a package for sure, or perhaps. With a party, the rest of
// the unpacking hangs on that, so it goes both ways. Any other is left in doubt.
func (u *unpacking) deconfigureUser(user id, isSure bool) {
	switch {
	case !isSure && !u.isParty(user):
		spared := u.Entry(user)
		u.deconfigure(user)
		u.set(user, u.Entry(user).or(spared))
		u.unsure = true
	case !isSure && u.ways.Either():
	case user == u.old:
		u.blind = true
		u.queued = append(u.queued, user)
	default:
		u.deconfigure(user)
	}
}
