package endstate

import (
	"fmt"
	"slices"

	"pkg-order/internal/universe"
)

// Options says what counts as new, and what the user wants removed.
type Options struct {
	Exclude, Remove                       []string
	Reinstall, AllowDowngrade, IgnoreHold bool
}

// New returns the state before any pass has run. The packages in
// options.Remove are not offered as new, but are not yet removed.
func New(u *universe.Universe, options Options) *State {
	s := Installed(u, options)
	s.skipLowerVersions()
	for p := u.FirstNew(); p < u.Len(); p++ {
		s.admit(p)
	}
	s.pairCrossgrades()
	return s
}

// Installed returns the state in which no new package has been let in.
func Installed(u *universe.Universe, options Options) *State {
	s := &State{
		Universe:  u,
		options:   options,
		Skips:     make(map[id]string),
		fates:     make([]Fate, u.Len()),
		partner:   make([]id, u.Len()),
		support:   make([]int32, u.Rels()),
		holders:   make([]int32, u.Rels()),
		reoffered: make(map[id]bool),
	}
	for p := range u.Len() {
		s.partner[p] = universe.None
	}
	for p := range u.FirstNew() {
		if s.Keep(p); s.NeedsUnpacking(p) {
			s.Skips[p] = fmt.Sprintf("dpkg left it %s, and it stays so until its .deb file is among the new packages", u.Package(p).Status.State)
		}
	}
	s.skipNamed()
	return s
}

// AskedToGo returns the installed packages that Options.Remove names, in order.
func (s *State) AskedToGo() (asked []id) {
	for _, name := range s.options.Remove {
		asked = append(asked, s.FindInstalled(universe.ParsePattern(name))...)
	}
	slices.Sort(asked)
	return slices.Compact(asked)
}

func (s *State) skipNamed() {
	for _, old := range s.AskedToGo() {
		for p := range s.Namesakes(old) {
			if s.IsNew(p) && s.SameArch(p, old) {
				s.Skips[p] = "it is to be removed"
			}
		}
	}
	for _, name := range s.options.Exclude {
		for _, p := range s.Find(universe.ParsePattern(name)) {
			if s.IsNew(p) {
				s.Skips[p] = "it is excluded"
			}
		}
	}
}

// skipLowerVersions leaves one new package for each name and architecture.
func (s *State) skipLowerVersions() {
	var best []id // of the current name, one for each architecture
	var lower []id
	closeName := func() {
		for _, p := range lower {
			for _, winner := range best {
				if s.SameArch(p, winner) && s.SameVersion(p, winner) {
					s.Skips[p] = "the same version is offered twice"
				} else if s.SameArch(p, winner) {
					s.Skips[p] = fmt.Sprintf("the higher version %s is offered too", s.Package(winner).Version)
				}
			}
		}
		best, lower = best[:0], lower[:0]
	}
offers:
	for p := s.FirstNew(); p < s.Len(); p++ {
		if _, skipped := s.Skips[p]; skipped {
			continue
		}
		if len(best) > 0 && s.Package(best[0]).Name != s.Package(p).Name {
			closeName()
		}
		for i, rival := range best {
			if s.SameArch(p, rival) {
				loser := p
				if s.Compare(s.Package(p).Version, s.Package(rival).Version) > 0 {
					best[i], loser = p, rival
				}
				lower = append(lower, loser)
				continue offers
			}
		}
		best = append(best, p)
	}
	closeName()
}

// admit lets a new package in, unless it is barred.
func (s *State) admit(p id) {
	old := s.Predecessor(p)
	switch reason := s.Barred(p); {
	case reason == "":
		if old != universe.None {
			s.supersede(old, p)
		}
		s.Set(p, Incoming)
	case s.Skips[p] == "":
		s.Skips[p] = reason
		s.reoffered[old] = s.SameVersion(p, old)
	}
}

// Predecessor returns the installed package that has a new one's name and
// architecture, or None.
func (s *State) Predecessor(p id) id {
	for old := range s.Namesakes(p) {
		if !s.IsNew(old) && s.SameArch(p, old) {
			return old
		}
	}
	return universe.None
}

// Barred says why a new package does not count as new, or returns "".
func (s *State) Barred(p id) string {
	old, options := s.Predecessor(p), s.options
	if reason, skipped := s.Skips[p]; skipped || old == universe.None {
		return reason
	}
	installed := s.Package(old)
	order := s.Compare(s.Package(p).Version, installed.Version)
	switch {
	case order == 0 && (options.Reinstall || s.NeedsUnpacking(old)) && !installed.Status.Held:
		return ""
	case order == 0 && s.Active(old):
		return "it is already unpacked, and only needs configuring"
	case order == 0 && !options.Reinstall && !s.NeedsUnpacking(old):
		return "it is already installed"
	case order < 0 && !options.AllowDowngrade:
		return fmt.Sprintf("it is older than the installed %s (--allow-downgrade takes it)", installed.Version)
	case installed.Status.Held && !options.IgnoreHold:
		return fmt.Sprintf("the installed %s is held (--ignore-hold takes it)", installed.Version)
	}
	return ""
}

func (s *State) supersede(old, p id) {
	s.partner[old], s.partner[p] = p, old
	s.Set(old, Superseded)
}

// pairCrossgrades follows dpkg: a package takes the place of the only installed
// one of its name, whatever the architecture, unless the two are siblings.
// Where that would be a bad surprise, they are left to clash.
func (s *State) pairCrossgrades() {
	for old := range s.FirstNew() {
		heir, others := universe.None, 0
		for p := range s.Namesakes(old) {
			switch {
			case !s.IsNew(p) || s.SameArch(p, old):
				others++
			case s.fates[p] == Incoming && !s.Siblings(p, old) && heir == universe.None:
				heir = p
			}
		}
		if heir != universe.None && others == 0 && s.Guard(old) == "" {
			s.supersede(old, heir)
		}
	}
}
