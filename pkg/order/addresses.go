package order

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Addresses returns every place that is known to have a new package's file, the
// best first. There are none for a .deb file that was read.
func (r *Result) Addresses(p *control.Package) []job.Address {
	if p.FromDeb() || p.Filename == "" {
		return nil
	}
	return addresses(r.options.Origins, p)
}

// addresses takes nil for origins that know nothing.
func addresses(origins job.Origins, p *control.Package) []job.Address {
	if many, ok := origins.(interface {
		Addresses(*control.Package) []job.Address
	}); ok {
		return many.Addresses(p)
	}
	if origins == nil || origins.Origin(p).Base == "" {
		return nil
	}
	return []job.Address{{Base: origins.Origin(p).Base, Filename: p.Filename}}
}

// mirrored adds one more repository, after those that the others know.
type mirrored struct {
	others job.Origins // may be nil
	base   string
}

func newMirrored(others job.Origins, mirror string, spell job.Speller) (job.Origins, error) {
	base, err := url.Parse(mirror)
	if err != nil || base.Scheme == "" || base.Opaque != "" || base.RawQuery != "" || base.Fragment != "" {
		return nil, fmt.Errorf("%s needs the address of a repository, such as https://example.org/debian", spell.Of(job.MirrorOption))
	}
	base.User = nil
	return mirrored{others, strings.TrimSuffix(base.String(), "/") + "/"}, nil
}

func (m mirrored) Origin(p *control.Package) (origin job.Origin) {
	if m.others != nil {
		origin = m.others.Origin(p)
	}
	if !p.FromDeb() {
		origin.Base = cmp.Or(origin.Base, m.base)
	}
	return origin
}

func (m mirrored) Addresses(p *control.Package) []job.Address {
	return append(addresses(m.others, p), job.Address{Base: m.base, Filename: p.Filename})
}
