package control

import (
	"slices"
	"strings"
)

// A role is what a field means to a [Package]. The first roles are the Kinds.
type role uint8

const (
	packageRole = role(kindCount) + iota
	versionRole
	architectureRole
	filenameRole
	sha256Role
	statusRole
	configVersionRole
	sizeRole
	installedSizeRole
	multiArchRole
	essentialRole
	protectedRole
	importantRole
	sectionRole
	priorityRole
	checksumRole // a sum other than SHA256, which is always kept whole
	sourceRole   // a sign that the stanza may be of a source package
	noRole
)

var roles = map[string]role{
	"pre-depends": role(PreDepends),
	"depends":     role(Depends),
	"recommends":  role(Recommends),
	"suggests":    role(Suggests),
	"conflicts":   role(Conflicts),
	"breaks":      role(Breaks),
	"replaces":    role(Replaces),
	"provides":    role(Provides),

	"package":        packageRole,
	"version":        versionRole,
	"architecture":   architectureRole,
	"filename":       filenameRole,
	"sha256":         sha256Role,
	"status":         statusRole,
	"config-version": configVersionRole,
	"size":           sizeRole,
	"installed-size": installedSizeRole,
	"multi-arch":     multiArchRole,
	"essential":      essentialRole,
	"protected":      protectedRole,
	"important":      importantRole,
	"section":        sectionRole,
	"priority":       priorityRole,

	"sha512": checksumRole,
	"sha1":   checksumRole,
	"md5sum": checksumRole,

	"binary":           sourceRole,
	"build-depends":    sourceRole,
	"package-list":     sourceRole,
	"directory":        sourceRole,
	"files":            sourceRole,
	"format":           sourceRole,
	"checksums-sha256": sourceRole,
}

// A fieldKey stands for a field's name in any case.
type fieldKey struct {
	role   role
	wanted bool // it is in Reader.Fields
	// The scanner met it last in this stanza, at this place.
	stanza, place int
}

// fieldKeys finds the key of each line. An index has a million lines and a few dozen
// names, so a line is first compared with the names seen so far that have its initial.
// Looking each one up in byName makes a request take a third longer.
type fieldKeys struct {
	wanted    []string
	byName    map[string]*fieldKey // in lower case
	byInitial [32][]spelling
	lower     []byte
}

// A spelling is a field's name as the input writes it.
type spelling struct {
	name string
	key  *fieldKey
}

// find returns the key and the name of the field that line begins, and where its
// colon is. The key is nil if it begins none. The line must not be empty.
func (k *fieldKeys) find(line []byte) (key *fieldKey, name []byte, colon int) {
	seen := &k.byInitial[int(line[0])%len(k.byInitial)]
	for _, s := range *seen {
		end := len(s.name)
		if end < len(line) && line[end] == ':' && string(line[:end]) == s.name {
			return s.key, line[:end], end
		}
	}

	name, colon = fieldName(line)
	if len(name) == 0 || name[0] == '#' {
		return nil, nil, 0
	}
	k.lower = appendLower(k.lower[:0], name)
	key = k.byName[string(k.lower)]
	if key == nil {
		key = k.add(string(k.lower))
	}
	const mostSpellings = 16 // for one initial
	if colon == len(name) && len(*seen) < mostSpellings {
		*seen = append(*seen, spelling{string(name), key})
	}
	return key, name, colon
}

func (k *fieldKeys) add(name string) *fieldKey {
	key := &fieldKey{role: noRole}
	if role, found := roles[name]; found {
		key.role = role
	}
	key.wanted = slices.ContainsFunc(k.wanted, func(want string) bool { return strings.EqualFold(want, name) })
	if k.byName == nil {
		k.byName = make(map[string]*fieldKey)
	}
	k.byName[name] = key
	return key
}

// prune bounds the memory that endless new names take. Repeats of earlier fields
// then go unseen.
func (k *fieldKeys) prune() {
	if len(k.byName) > maxFields {
		*k = fieldKeys{wanted: k.wanted}
	}
}

// fieldName returns the name of the field that line begins, if any, and where
// its colon is. As in dpkg, white space may come between them.
func fieldName(line []byte) (name []byte, colon int) {
	end := span(line, fieldNameBytes)
	colon = end + span(line[end:], spaceBytes)
	if colon == len(line) || line[colon] != ':' {
		return nil, 0
	}
	return line[:end], colon
}
