package resolve

import (
	"regexp"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Implicit says which installed packages are there only because others need them.
type Implicit struct {
	// Names is apt's record, as [control.ReadExtendedStates] returns it.
	Names []string
	// Except holds patterns of names that stay all the same, as apt's setting
	// APT::NeverAutoRemove does.
	Except []*regexp.Regexp
}

// kernelNames matches kernels, their modules and their firmware, which stay
// because nothing here can tell which kernel boots.
const kernelNames = `^(linux|kfreebsd|gnumach)-(image|firmware|.*[0-9]\.[0-9])|^firmware-linux|-(modules|kernel)-[0-9]`

// Unneeded returns the implicit packages that only those in options.Remove need,
// by name. As in apt, a package stays if one that remains or comes in depends on
// it, recommends it or suggests it, in any alternative. So do Essential,
// Protected, required, held and kernel packages.
func Unneeded(incoming, installed *control.List, implicit Implicit, options Options) ([]*control.Package, error) {
	state := options.state(incoming, installed, control.Recommends, control.Suggests)
	isImplicit := make(map[id]bool)
	for _, name := range implicit.Names {
		for _, p := range state.Universe().FindInstalled(universe.ParsePattern(name)) {
			isImplicit[p] = true
		}
	}
	except := append(slices.Clone(implicit.Except), regexp.MustCompile(kernelNames))
	stays := func(p id) bool {
		pkg := state.Universe().Package(p)
		return !isImplicit[p] || state.Universe().Guard(p) != "" || pkg.Priority == control.PriorityRequired ||
			slices.ContainsFunc(except, func(pattern *regexp.Regexp) bool { return pattern.MatchString(pkg.Name) })
	}

	var ledger Ledger[id]
	for p := range state.Universe().Len() {
		for _, r := range state.Universe().Wants(p) {
			ledger.Depend(p, state.Universe().Candidates(r)...)
		}
		if old := state.Predecessor(p); state.Universe().IsNew(p) && old != none {
			ledger.Depend(p, old) // what the user upgrades is wanted
		}
		ledger.record(p, stays(p))
	}
	unneeded := ledger.Remove(state.AskedToGo()...)
	slices.Sort(unneeded)
	return state.Universe().Packages(unneeded), state.Universe().VersionsErr()
}
