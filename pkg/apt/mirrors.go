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
func (r root) mirrors(u uri) ([]mirror, error) {
	switch {
	case u.scheme == "mirror+file" || u.scheme == "mirror+copy":
		return r.readMirrorList(u.path)
	case slices.Contains(strings.Split(u.scheme, "+"), "mirror"):
		return nil, nil
	}
	return r.withOwnCopy(u, mirror{base: u.String()}), nil
}

// readMirrorList reads lines of an address, a tab, and tags such as "arch:amd64".
func (r root) readMirrorList(file string) (mirrors []mirror, err error) {
	lines, err := r.lines(file)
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
	own.base = u.scheme + ":" + escape(dir, "") + "/"
	own.isOwnCopy = true
	_, err := os.Stat(dir)
	if err != nil || own.base == m.base {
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
	v := l.offered(p)
	if v == nil {
		return nil
	}
	for i, base := range v.places {
		source := v.indexes[i].wantedAt.String()
		addresses = append(addresses, job.Address{Base: base, Filename: v.listedIn(i).Filename, Source: source})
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
				if !m.serves(v, x) || (job.Address{Base: m.base}).CanBeFetched() != fetchable {
					continue
				}
				if !yield(i, m.base) {
					return
				}
			}
		}
	}
}

// serves reports whether the mirror's tags allow the file of a version in a list.
func (m mirror) serves(v *version, x *index) bool {
	return m.has("type", "deb") && m.has("arch", string(v.Architecture)) &&
		m.has("component", x.component) && m.has("suite", x.archive) && m.has("codename", x.codename)
}
