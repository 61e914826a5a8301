package order

import (
	"slices"

	"pkg-order/pkg/control"
)

// purged returns what goes for good, and the packages named for removal of which
// only the configuration is left, as after a plan that was stopped.
func (r *Result) purged() []*control.Package {
	u, purged := r.change().Universe(), slices.Clone(r.Removed)
	named, kept := u.Scope().FitsAny(r.options.Remove...), u.Scope().FitsAny(r.options.Keep...)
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
