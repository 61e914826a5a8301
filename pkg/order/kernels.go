package order

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// kernelRelease finds the release in the name of a kernel's image, headers or modules:
// "6.1.0-30", "6.5.0-0.deb12.4" or "6.12.43+deb13", without the flavour.
var kernelRelease = regexp.MustCompile(`^linux-.*?-([0-9]+\.[0-9]+[^-]*(?:-[0-9][^-]*)?)`)

func releaseOf(name string) string {
	if match := kernelRelease.FindStringSubmatch(name); match != nil {
		return match[1]
	}
	return ""
}

// A kernel is the packages of one release that stay.
type kernel struct {
	image    id // or None
	packages []id
}

// noteOldKernels names the kernels that only take up room in /boot, where the user has
// asked for a clean-up or one more is coming.
func (n noter) noteOldKernels() {
	if !n.result.hasChange() {
		return
	}
	c := n.result.change()
	u := c.Universe()
	isImage := func(p id) bool { return isKernelImage(u.Package(p).Name) }
	if n.options.Autoremove == nil && !slices.ContainsFunc(c.Having(change.Incoming), isImage) {
		return
	}
	var releases, names []string
	for _, k := range oldKernels(c) {
		releases = append(releases, releaseOf(u.Package(k.image).Name))
		names = append(names, prose.Map(k.packages, u.Name)...)
	}
	if releases != nil {
		n.note("no kernel is removed unasked, as any may be the one that runs; the host has %s (%s), "+
			`and if "uname -r" shows another, %s makes room in /boot`,
			prose.Count(len(releases), "old kernel"), strings.Join(releases, ", "), n.spell(job.RemoveOption, names...))
	}
}

func isKernelImage(name string) bool {
	return strings.HasPrefix(name, "linux-image-") && releaseOf(name) != ""
}

// oldKernels returns those that could go, but for the latest that is installed.
func oldKernels(c *change.Change) (old []kernel) {
	u := c.Universe()
	kernels := make(map[string]*kernel)
	latest := universe.None
	for _, p := range slices.Concat(c.Having(change.Kept), c.Having(change.Superseded)) {
		release := releaseOf(u.Package(p).Name)
		if release == "" {
			continue
		}
		if kernels[release] == nil {
			kernels[release] = &kernel{image: universe.None}
		}
		kernels[release].packages = append(kernels[release].packages, p)
		if !isKernelImage(u.Package(p).Name) {
			continue
		}
		kernels[release].image = p
		if latest == universe.None || isLater(u, p, latest) {
			latest = p
		}
	}
	for _, release := range slices.Sorted(maps.Keys(kernels)) {
		k := *kernels[release]
		if k.image != universe.None && isLater(u, latest, k.image) && k.couldGo(c) {
			old = append(old, k)
		}
	}
	return old
}

func isLater(u *universe.Universe, p, other id) bool {
	return u.Compare(u.Package(p).Version, u.Package(other).Version) > 0
}

// couldGo reports whether nothing guards the kernel, and nothing else needs just this one.
func (k kernel) couldGo(c *change.Change) bool {
	u := c.Universe()
	isOthers := func(p id) bool { return c.In(p) && !slices.Contains(k.packages, p) }
	for _, p := range k.packages {
		if c.Fate(p) != change.Kept || u.Guard(p) != universe.Unguarded {
			return false
		}
		for _, r := range u.MatchedBy(p) {
			isNeeded := u.IsNeed(r) && slices.ContainsFunc(u.Owners(r), isOthers)
			if isNeeded && !slices.ContainsFunc(u.Candidates(r), isOthers) {
				return false
			}
		}
	}
	return true
}
