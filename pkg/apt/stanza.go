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
	var text strings.Builder
	for _, line := range s.fields[strings.ToLower(name)] {
		if line != "." {
			text.WriteString(line)
		}
		text.WriteByte('\n')
	}
	return text.String()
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
	const lostField = "\n" // no field has that name
	key := ""              // of the field being read; empty between stanzas
	isStray := false       // the name of that field has not ended yet
	for i, line := range lines {
		at := place{name, i + 1}
		field, value, hasColon := strings.Cut(line, ":")
		text := strings.TrimSpace(line)
		switch {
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
			key = strings.ToLower(strings.TrimSpace(field))
			isStray = !hasColon
			if isStray || key == "" {
				key = lostField
				strays = append(strays, at)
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
