package check

import (
	"context"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
)

// surveyFiles reads the files of what is in play, the first time that they count.
func (c *Checker) surveyFiles(ctx context.Context, passes []Pass) error {
	if c.files == nil && slices.Contains(passes, Files) && c.change().Options().Policies.Of(Files) != Ignore {
		survey, err := files.New(ctx, c.change())
		if err != nil {
			return err
		}
		c.files = survey
	}
	return nil
}

// findFileObstacles notes what another choice might avoid.
func (r *run) findFileObstacles() {
	if r.policies[Files] > Mark || r.c.Options().Request == nil {
		return
	}
	add := func(members ...id) {
		r.obstacles = append(r.obstacles, obstacle.Obstacle{Kind: obstacle.Files, Change: r.c, Members: members})
	}
	for _, fault := range r.files.Faults(r.c) {
		if !fault.Unsure {
			add(fault.Package)
		}
	}
	for _, p := range r.c.Having(change.Incoming) {
		for overlap := range r.files.Clashes(r.c, p) {
			add(p, overlap.Partner(p))
			break // thousands of rivals would make millions of pairs
		}
	}
	r.eachTakeover(func(old, taker, user id) {
		if !r.mayVanish(old, user) {
			add(taker, old)
		}
	})
}

// markFaults marks the packages that dpkg will not unpack, whatever else is there.
func (r *run) markFaults() {
	for _, fault := range r.files.Faults(r.c) {
		root := none
		if fault.Dpkg != none {
			root = r.rootOfDpkg()
		}
		if !fault.Unsure && (root != none || r.policies[Files] == Mark) {
			r.mark(fault.Package, Files, r.say().Fault(fault), root)
		}
	}
}

// rootOfDpkg returns the mark that left a new dpkg out, or none.
func (r *run) rootOfDpkg() id {
	for p := range r.u.Bearers(dpkg.Name) {
		if root, marked := r.roots[p]; marked {
			return root
		}
	}
	return none
}

// eachTakeover finds the installed packages that dpkg would drop, since they
// would be left without files. user is a new package that needs one, or none.
func (r *run) eachTakeover(found func(old, taker, user id)) {
	for _, old := range r.files.WithoutOwnPath() {
		if r.u.IsNew(old) || !r.c.Present(old) {
			continue
		}
		taker := r.files.Taker(r.c, old)
		if taker == none {
			continue
		}
		// dpkg heeds a new package's needs only while it unpacks that package.
		if user := r.files.Dependent(r.c, old); user == none || r.c.Active(user) && (user != taker || len(r.c.Having(change.Incoming)) > 1) {
			found(old, taker, user)
		}
	}
}

func (r *run) mayVanish(old, user id) bool {
	return user == none && r.u.Guard(old) == universe.Unguarded && r.c.Partner(old) == none
}

// restoreOverwritten brings back what dropOverwritten took away.
func (r *run) restoreOverwritten() {
	for _, old := range r.files.WithoutOwnPath() {
		if r.c.Cause(old).Reason == change.Overwritten {
			r.c.Keep(old)
		}
	}
}

func (r *run) dropOverwritten() {
	r.eachTakeover(func(old, taker, user id) {
		if r.mayVanish(old, user) {
			r.c.Set(old, change.Removed, change.Because(change.Overwritten).By(taker, universe.NoRel))
		}
	})
}

// markTakers marks what would cost an installed package that must stay.
func (r *run) markTakers() {
	r.eachTakeover(func(old, taker, user id) {
		if root := r.rootOf(old); !r.mayVanish(old, user) && (root != none || r.policies[Files] == Mark) {
			r.mark(taker, Files, r.say().Takeover(taker, old, user), root)
		}
	})
}

// reportFiles reports what was not cause for a mark, but for clashes. What cannot
// be known is never more than a warning.
func (r *run) reportFiles() {
	if r.policies[Files] == Ignore {
		return
	}
	speaker := r.say()
	warn := func(f Finding) { r.record(Files, max(Warn, r.policies[Files]), f, none) }
	for _, fault := range r.files.Faults(r.c) {
		if fault.Unsure {
			warn(speaker.Fault(fault))
		} else {
			r.note(Files, speaker.Fault(fault))
		}
	}
	r.eachTakeover(func(old, taker, user id) { r.note(Files, speaker.Takeover(taker, old, user)) })
	for overlap := range r.files.Doubts(r.c) {
		warn(speaker.Doubt(overlap, r.files.Count(overlap), r.files.Diverter(overlap)))
	}
	for _, p := range r.files.WithoutOwnPath() {
		if !r.u.IsNew(p) || !r.c.In(p) {
			continue
		}
		if taker := r.files.Taker(r.c, p); taker != none {
			if user := r.files.Dependent(r.c, p); user == none || r.c.Active(user) {
				warn(speaker.MayVanish(p, taker))
			}
		}
	}
}

// Notes returns the remarks of the runs so far that are no findings.
func (c *Checker) Notes() []string {
	if c.files == nil {
		return nil
	}
	return say.About(c.change()).Unseen(c.files)
}
