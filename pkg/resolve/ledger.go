package resolve

import (
	"cmp"
	"maps"
	"slices"
)

// A Ledger knows what is installed, whether explicitly, and who needs whom. The
// zero value is empty and ready to use.
type Ledger[K comparable] struct {
	entries map[K]*ledgerEntry[K]
	clock   int
}

type ledgerEntry[K comparable] struct {
	needs       []K
	users       int // installed packages that need it
	installedAt int // 0 if it is not installed
	explicit    bool
}

func (l *Ledger[K]) entry(p K) *ledgerEntry[K] {
	if l.entries == nil {
		l.entries = make(map[K]*ledgerEntry[K])
	}
	if l.entries[p] == nil {
		l.entries[p] = &ledgerEntry[K]{}
	}
	return l.entries[p]
}

// Depend records that p needs some more packages.
func (l *Ledger[K]) Depend(p K, needs ...K) {
	e := l.entry(p)
	e.needs = append(e.needs, needs...)
	if l.Has(p) {
		l.use(needs, +1)
	}
}

func (l *Ledger[K]) use(needs []K, change int) {
	for _, need := range needs {
		l.entry(need).users += change
	}
}

// Has reports whether p is installed.
func (l *Ledger[K]) Has(p K) bool { return l.entries[p] != nil && l.entries[p].installedAt > 0 }

// IsNeeded reports whether an installed package needs p.
func (l *Ledger[K]) IsNeeded(p K) bool { return l.entries[p] != nil && l.entries[p].users > 0 }

// Installed returns the installed packages, in the order of their installation.
func (l *Ledger[K]) Installed() []K {
	known := slices.Collect(maps.Keys(l.entries))
	return l.byAge(slices.DeleteFunc(known, func(p K) bool { return !l.Has(p) }))
}

func (l *Ledger[K]) byAge(packages []K) []K {
	slices.SortFunc(packages, func(p, q K) int {
		return cmp.Compare(l.entries[p].installedAt, l.entries[q].installedAt)
	})
	return packages
}

// Install installs what p lacks, implicitly and in the order listed, and then p,
// explicitly. It returns them in that order. If p is installed, nothing changes.
func (l *Ledger[K]) Install(p K) (installed []K) {
	type visit struct {
		p    K
		rest []K
	}
	if l.Has(p) {
		return nil
	}
	entered := map[K]bool{p: true}
	for path := []visit{{p, l.entry(p).needs}}; len(path) > 0; {
		last := &path[len(path)-1]
		if len(last.rest) == 0 {
			l.record(last.p, last.p == p)
			installed = append(installed, last.p)
			path = path[:len(path)-1]
			continue
		}
		need := last.rest[0]
		last.rest = last.rest[1:]
		if !l.Has(need) && !entered[need] {
			entered[need] = true
			path = append(path, visit{need, l.entry(need).needs})
		}
	}
	return installed
}

func (l *Ledger[K]) record(p K, explicit bool) {
	e := l.entry(p)
	l.clock++
	e.installedAt, e.explicit = l.clock, explicit
	l.use(e.needs, +1)
}

// Remove removes installed packages, needed or not, and then the implicit ones
// that only they needed, even in a circle. It returns those, latest installed first.
func (l *Ledger[K]) Remove(packages ...K) (unneeded []K) {
	// Suppose that all the implicit packages below them go too. Those that then
	// still have a user stay, and so does all that they need.
	going := make(map[K]bool)
	for _, p := range packages {
		if l.Has(p) {
			l.entries[p].installedAt = 0
			l.use(l.entries[p].needs, -1)
			unneeded = append(unneeded, l.entries[p].needs...)
		}
	}
	for work := unneeded; len(work) > 0; work = work[1:] {
		p := work[0]
		e := l.entries[p]
		if l.Has(p) && !e.explicit && !going[p] {
			going[p] = true
			l.use(e.needs, -1)
			work = append(work, e.needs...)
		}
	}
	for work := slices.Collect(maps.Keys(going)); len(work) > 0; work = work[1:] {
		p := work[0]
		e := l.entries[p]
		if going[p] && e.users > 0 {
			delete(going, p)
			l.use(e.needs, +1)
			work = append(work, e.needs...)
		}
	}
	unneeded = l.byAge(slices.Collect(maps.Keys(going)))
	slices.Reverse(unneeded)
	for _, p := range unneeded {
		l.entries[p].installedAt = 0
	}
	return unneeded
}
