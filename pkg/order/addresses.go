package order

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Download is the .deb file of a new package.
type Download struct {
	// Package has the file's SHA256 and Size.
	Package *control.Package
	// URL is its best address. It is empty if none is known, or if the file is at hand.
	URL string
}

// Downloads returns the files of the plan, in the order in which it unpacks them.
func (r *Result) Downloads() (downloads []Download) {
	if r.Plan == nil {
		return nil
	}
	for _, step := range r.Plan.Steps {
		if !step.Action.Unpacks() {
			continue
		}
		for _, p := range step.Packages {
			download := Download{Package: p}
			if addresses := r.Addresses(p); len(addresses) > 0 {
				download.URL = addresses[0].URL()
			}
			downloads = append(downloads, download)
		}
	}
	return downloads
}

// Addresses returns every place that is known to have a new package's file, the
// best first. There are none for a .deb file that was read.
func (r *Result) Addresses(p *control.Package) []job.Address {
	if p.FromDeb() || p.Filename == "" {
		return nil
	}
	return universe.AddressesOf(r.options.Origins, p)
}

// mirrored adds one more repository, after those that the others know.
type mirrored struct {
	others job.Origins // may be nil
	base   string
}

// withMirror returns origins, which may be nil, with the mirror if there is one.
func (s Sources) withMirror(origins job.Origins) (job.Origins, error) {
	if s.Mirror == "" {
		return origins, nil
	}
	base, err := url.Parse(s.Mirror)
	if err != nil || !isRepository(base) {
		return nil, fmt.Errorf("%s needs the address of a repository, such as https://example.org/debian",
			s.Spell.Of(job.MirrorOption))
	}
	base.User = nil
	return mirrored{others: origins, base: strings.TrimSuffix(base.String(), "/") + "/"}, nil
}

// isRepository reports whether a file's path can be added to an address.
func isRepository(base *url.URL) bool {
	return base.Scheme != "" && base.Opaque == "" && base.RawQuery == "" && base.Fragment == ""
}

func (m mirrored) Origin(p *control.Package) job.Origin {
	origin := universe.OriginOf(m.others, p)
	if !p.FromDeb() {
		origin.Base = cmp.Or(origin.Base, m.base)
	}
	return origin
}

func (m mirrored) Addresses(p *control.Package) []job.Address {
	return append(universe.AddressesOf(m.others, p), job.Address{Base: m.base, Filename: p.Filename})
}

func (m mirrored) InSuite(p *control.Package, suite string) bool {
	return universe.InSuite(m.others, p, suite)
}
