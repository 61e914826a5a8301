package control

import (
	"fmt"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

// ReadExtendedStates reads apt's extended_states file, and returns the packages
// that it marks as installed automatically: "name:arch", or "name" for a stanza
// without Architecture. apt records an "all" package under the native
// architecture.
func ReadExtendedStates(path string) ([]string, error) {
	list, err := Reader{}.readPath(path, &parser{form: statesForm})
	var names []string
	for p := range list.All() {
		if p.Architecture == "" {
			names = append(names, p.Name)
		} else {
			names = append(names, p.Name+":"+string(p.Architecture))
		}
	}
	return names, err
}

// buildState keeps the package of a stanza that has "Auto-Installed: 1".
func (p *parser) buildState(s *stanza) {
	pkg := p.newPackage()
	var auto uint8
	for i := range s.fields {
		f := &s.fields[i]
		var err error
		switch string(appendLower(p.scratch[:0], f.name)) {
		case "package":
			pkg.Name, err = p.name(f)
		case "architecture":
			pkg.Architecture, err = p.architecture(f)
		case "auto-installed":
			err = prose.Parse([]string{"0", "1"}, f.trimmed(), &auto)
		}
		if err != nil {
			p.fail(f.line, fmt.Errorf("%s: %w", f.name, err))
		}
	}
	switch {
	case pkg.Name == "":
		p.fail(s.line, errNoPackage)
	case s.has("Version"): // or a status file would pass for one that marks nothing
		p.fail(s.line, input.WrongFile("it has versions, which apt's extended_states does not"))
	case auto == 1:
		p.result.packages = append(p.result.packages, pkg)
	}
}
