package order

import (
	"slices"

	"pkg-order/pkg/control"
)

// purged returns what goes for good, and the packages named for removal of which
// only the configuration is left, as after a plan that was stopped.
func (r *Result) purged() []*control.Package {
	u := r.change().Universe()
	named := u.Scope().FitsAny(r.options.Remove...)
	kept := u.Scope().FitsAny(r.options.Keep...)
	purged := slices.Clone(r.Removed)
	for _, name := range u.ResidueNames() {
		comesBack := slices.ContainsFunc(r.Packages, func(p *control.Package) bool { return p.Name == name })
		for _, p := range u.Residue(name) {
			if !comesBack && !p.Status.Held && named(p) && !kept(p) {
				purged = append(purged, p)
			}
		}
	}
	return purged
}
