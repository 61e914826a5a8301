package apt

import (
	"strings"
)

// A stanza is a paragraph of sources, preferences or a Release file. Unlike a
// package's, it may repeat a field; the last one counts.
type stanza struct {
	at       place
	fields   map[string][]string // the lines of each value, by name in lower case
	repeated []string
	// isOneLine is set if it stands for a line of sources.list, whose words may
	// hold spaces. Each has a line of its own.
	isOneLine bool
}

func (s stanza) get(name string) string {
	return strings.TrimSpace(strings.Join(s.fields[strings.ToLower(name)], " "))
}

// text returns a value of several lines, in which a full stop is an empty one.
func (s stanza) text(name string) string {
	return strings.ReplaceAll(strings.Join(s.fields[strings.ToLower(name)], "\n"), "\n.\n", "\n\n")
}

func (s stanza) has(name string) bool { return s.fields[strings.ToLower(name)] != nil }

func (s stanza) words(name string) []string {
	if s.isOneLine {
		return s.fields[strings.ToLower(name)]
	}
	return strings.Fields(s.get(name))
}

// items splits a list at commas and spaces.
func items(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

// splitStanzas goes by apt: only an empty line ends a stanza, not one of spaces.
// A stray line, which has no colon, begins the name of a field. That name runs to
// the next colon, even past an empty line, so the field there is lost.
func splitStanzas(lines []string, name string) (stanzas []stanza, strays []place) {
	key, isStray := "", false // of the field being read
	for i, line := range lines {
		at := place{name, i + 1}
		field, value, hasColon := strings.Cut(line, ":")
		switch text := strings.TrimSpace(line); {
		case strings.HasPrefix(line, "#"):
		case isStray:
			isStray = !hasColon
		case line == "":
			key = ""
		case text == "" || text[0] == '#' && key == "":
		case key != "" && (line[0] == ' ' || line[0] == '\t'):
			fields := stanzas[len(stanzas)-1].fields
			fields[key] = append(fields[key], text)
		default:
			if key == "" {
				stanzas = append(stanzas, stanza{at: at, fields: make(map[string][]string)})
			}
			s := &stanzas[len(stanzas)-1]
			if key, isStray = strings.ToLower(strings.TrimSpace(field)), !hasColon; isStray || key == "" {
				key, strays = "\n", append(strays, at) // no field has that name
			} else if s.has(key) {
				s.repeated = append(s.repeated, key)
			}
			s.fields[key] = []string{value}
		}
	}
	return stanzas, strays
}

// stanzas quotes no line in its warnings, since one may hold a password.
func (r root) stanzas(file string) ([]stanza, error) {
	lines, err := r.lines(file)
	stanzas, strays := splitStanzas(lines, r.name(file))
	for _, at := range strays {
		r.warnf(at, `this line is not "Field: value"; as in apt, it is passed over, and so is the next field`)
	}
	return stanzas, err
}
