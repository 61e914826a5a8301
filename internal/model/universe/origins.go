package universe

import (
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// OriginOf takes nil for origins that know nothing.
func OriginOf(origins job.Origins, p *control.Package) job.Origin {
	if origins == nil {
		return job.Origin{}
	}
	return origins.Origin(p)
}

// InSuite reports whether a suite offers a package's version. Origins that have
// a method of this name know all the names and suites that a version has.
func InSuite(origins job.Origins, p *control.Package, suite string) bool {
	if lists, ok := origins.(interface {
		InSuite(p *control.Package, suite string) bool
	}); ok {
		return lists.InSuite(p, suite)
	}
	return OriginOf(origins, p).Suite == suite
}

// AddressesOf returns every place that the origins know for a package's file, the best first.
func AddressesOf(origins job.Origins, p *control.Package) []job.Address {
	if many, ok := origins.(interface {
		Addresses(*control.Package) []job.Address
	}); ok {
		return many.Addresses(p)
	}
	if base := OriginOf(origins, p).Base; base != "" {
		return []job.Address{{Base: base, Filename: p.Filename}}
	}
	return nil
}
