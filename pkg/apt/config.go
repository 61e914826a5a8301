package apt

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// A config is apt.conf: the settings in the order in which they were first made.
type config struct{ settings []setting }

// A setting's key is in lower case. That of an item in a list ends in "::".
type setting struct {
	key, value string
	at         place
}

func (c *config) set(key, value string, at place) {
	s := setting{strings.ToLower(key), value, at}
	isItem := strings.HasSuffix(key, "::")
	if i := c.index(key); i >= 0 && !isItem {
		c.settings[i] = s
	} else {
		c.settings = append(c.settings, s)
	}
}

func (c *config) clear(key string) {
	key = strings.ToLower(key)
	isCleared := func(s setting) bool { return s.key == key || strings.HasPrefix(s.key, key+"::") }
	c.settings = slices.DeleteFunc(c.settings, isCleared)
}

func (c *config) index(key string) int {
	return slices.IndexFunc(c.settings, func(s setting) bool { return strings.EqualFold(s.key, key) })
}

// get returns the zero setting if there is none.
func (c *config) get(key string) setting {
	if i := c.index(key); i >= 0 {
		return c.settings[i]
	}
	return setting{}
}

// list returns the items under a key. A value of the key's own overrides them,
// and holds items parted by commas.
func (c *config) list(key string) (items []setting) {
	if own := c.get(key); own.value != "" {
		for value := range strings.SplitSeq(own.value, ",") {
			items = append(items, setting{value: value, at: own.at})
		}
		return items
	}
	for _, s := range c.settings {
		if strings.HasPrefix(s.key, strings.ToLower(key)+"::") && s.value != "" {
			items = append(items, s)
		}
	}
	return items
}

// isTrue reports whether the first of the keys that has a truth value is true.
func (c *config) isTrue(keys ...string) bool {
	for _, key := range keys {
		if value, ok := truth(c.get(key).value); ok {
			return value
		}
	}
	return false
}

// truth knows apt's many words for yes and no.
func truth(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "1", "yes", "true", "with", "on", "enable":
		return true, true
	case "0", "no", "false", "without", "off", "disable":
		return false, true
	}
	return false, false
}

// A location is a setting that names a file, relative to its parent's.
type location struct {
	key, standard string
	parent        *location
}

var (
	topDir   = &location{"Dir", "/", nil}
	etcDir   = &location{"Dir::Etc", "etc/apt", topDir}
	stateDir = &location{"Dir::State", "var/lib/apt", topDir}

	configFile       = &location{"Dir::Etc::Main", "apt.conf", etcDir}
	configParts      = &location{"Dir::Etc::Parts", "apt.conf.d", etcDir}
	sourcesFile      = &location{"Dir::Etc::SourceList", "sources.list", etcDir}
	sourcesParts     = &location{"Dir::Etc::SourceParts", "sources.list.d", etcDir}
	preferencesFile  = &location{"Dir::Etc::Preferences", "preferences", etcDir}
	preferencesParts = &location{"Dir::Etc::PreferencesParts", "preferences.d", etcDir}
	trustedFile      = &location{"Dir::Etc::Trusted", "trusted.gpg", etcDir}
	trustedParts     = &location{"Dir::Etc::TrustedParts", "trusted.gpg.d", etcDir}
	machineIDFile    = &location{"Dir::Etc::Machine-ID", "../machine-id", etcDir}
	listsDir         = &location{"Dir::State::Lists", "lists", stateDir}
	extendedStates   = &location{"Dir::State::Extended_States", "extended_states", stateDir}
	statusFile       = &location{"Dir::State::Status", "/var/lib/dpkg/status", stateDir}
)

func (c *config) path(l *location) string {
	value := cmp.Or(c.get(l.key).value, l.standard)
	if l.parent == nil || path.IsAbs(value) {
		return value
	}
	return path.Join(c.path(l.parent), value)
}
