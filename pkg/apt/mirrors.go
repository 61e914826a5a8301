package apt

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A mirror is one place that has a repository's files.
type mirror struct {
	base      string
	priority  int
	isOwnCopy bool                // it is a directory of the root's, by its path on this machine
	tags      map[string][]string // limit it to some files; see apt-transport-mirror(1)
}

// mirrors returns the places of a repository, the best first. There are none if
// the root does not show them, as with a list of mirrors that is online.
func (r root) mirrors(u uri) (mirrors []mirror, err error) {
	switch transports := strings.Split(u.scheme, "+"); {
	case u.scheme == "mirror+file" || u.scheme == "mirror+copy":
	case slices.Contains(transports, "mirror"):
		return nil, nil
	default:
		return r.withOwnCopy(u, mirror{base: u.String()}), nil
	}
	lines, err := r.lines(u.path)
	for _, line := range lines {
		address, words, _ := strings.Cut(strings.TrimSpace(line), "\t")
		u, ok := parseURI(address)
		if !ok {
			continue
		}
		m := mirror{base: u.String(), priority: math.MaxInt, tags: make(map[string][]string)}
		for word := range strings.FieldsSeq(words) {
			name, value, _ := strings.Cut(word, ":")
			m.tags[name] = append(m.tags[name], value)
		}
		if n, err := strconv.Atoi(cmp.Or(m.tags["priority"]...)); err == nil {
			m.priority = n
		}
		mirrors = append(mirrors, r.withOwnCopy(u, m)...)
	}
	slices.SortStableFunc(mirrors, func(a, b mirror) int { return cmp.Compare(a.priority, b.priority) })
	return mirrors, err
}

// withOwnCopy returns m and, if that is a directory under the root, the same
// directory by its path on this machine.
func (r root) withOwnCopy(u uri, m mirror) []mirror {
	if u.scheme != "file" && u.scheme != "copy" {
		return []mirror{m}
	}
	dir, _ := filepath.Abs(r.locate(prose.PercentUnescape(u.path))) // if it fails, there is no such directory
	own := m
	own.base, own.isOwnCopy = u.scheme+":"+escape(dir, "")+"/", true
	if _, err := os.Stat(dir); err != nil || own.base == m.base {
		return []mirror{m}
	}
	return []mirror{m, own}
}

// has reports whether the mirror's tags allow a file with this property. An empty
// value rules out no mirror.
func (m mirror) has(tag, value string) bool {
	return value == "" || m.tags[tag] == nil || slices.Contains(m.tags[tag], value)
}

// Addresses returns every place that has the file of an offered package.
func (l *Lists) Addresses(p *control.Package) (addresses []job.Address) {
	if v := l.offered(p); v != nil {
		for i, base := range v.places {
			addresses = append(addresses, job.Address{Base: base, Filename: v.listedIn(i).Filename})
		}
	}
	return addresses
}

// places yields each repository that has v, with the number of its list in
// v.indexes. Whatever their priorities, apt tries the lists in their order. Here,
// those that only apt can use, such as discs, come last.
func (v *version) places(yield func(int, string) bool) {
	for _, fetchable := range []bool{true, false} {
		for i, x := range v.indexes {
			for _, m := range x.mirrors {
				fits := m.has("type", "deb") && m.has("arch", string(v.Architecture)) &&
					m.has("component", x.component) && m.has("suite", x.archive) && m.has("codename", x.codename)
				if fits && (job.Address{Base: m.base}).CanBeFetched() == fetchable && !yield(i, m.base) {
					return
				}
			}
		}
	}
}
