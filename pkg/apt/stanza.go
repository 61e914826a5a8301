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

func (s stanza) has(name string) bool { return s.fields[strings.ToLower(name)] != nil }

func (s stanza) words(name string) []string {
	if s.isOneLine {
		return s.fields[strings.ToLower(name)]
	}
	return strings.Fields(s.get(name))
}

// splitStanzas goes by apt: only an empty line ends a stanza, not one of spaces.
// Its errors quote nothing, since a line may hold a password.
func splitStanzas(lines []string, name string) (stanzas []stanza, err error) {
	key := "" // of the field being read
	for i, line := range lines {
		at := place{name, i + 1}
		field, value, isField := strings.Cut(line, ":")
		switch text := strings.TrimSpace(line); {
		case line == "":
			key = ""
		case text == "" || line[0] == '#' || text[0] == '#' && key == "":
		case key != "" && (line[0] == ' ' || line[0] == '\t'):
			fields := stanzas[len(stanzas)-1].fields
			fields[key] = append(fields[key], text)
		case !isField || strings.TrimSpace(field) == "":
			return nil, at.errorf(`expected "Field: value"`)
		default:
			if key == "" {
				stanzas = append(stanzas, stanza{at: at, fields: make(map[string][]string)})
			}
			s := &stanzas[len(stanzas)-1]
			if key = strings.ToLower(strings.TrimSpace(field)); s.has(key) {
				s.repeated = append(s.repeated, key)
			}
			s.fields[key] = []string{value}
		}
	}
	return stanzas, nil
}

func (r root) stanzas(file string) ([]stanza, error) {
	lines, err := r.lines(file)
	if err != nil {
		return nil, err
	}
	return splitStanzas(lines, r.name(file))
}
