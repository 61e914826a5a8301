package virtual

import (
	_ "embed"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"pkg-order/internal/util/prose"
	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/control"
)

//go:embed policy-names.txt
var policyNames string

// Names is a set of names known to be virtual. It only shapes messages: it
// tells "nothing provides awk" from a missing real package. A nil *Names is
// the list in Debian Policy.
type Names struct {
	known map[string]bool
}

// Contains reports whether name is known to be virtual.
func (n *Names) Contains(name string) bool {
	if n == nil {
		return strings.Contains(policyNames, "\n"+name+"\n")
	}
	return n.known[name]
}

// ReadNames reads virtual names: one a line, with "#" comments, or in the YAML
// of Debian Policy's virtual-package-names-list.yaml. Errors call the file name.
func ReadNames(src io.Reader, name string) (*Names, error) {
	entries, err := readEntries(src)
	if err != nil {
		return nil, &control.SyntaxError{File: name, Err: err}
	}
	names := &Names{known: make(map[string]bool)}
	for _, entry := range entries {
		// A name is a relation that has nothing but a name.
		relation, err := control.ParseRelation(entry.name)
		if err != nil || soleAlternative(relation).Name != string(relation) {
			err := fmt.Errorf("%s is not a package name", prose.Excerpt([]byte(entry.name)))
			return nil, &control.SyntaxError{File: name, Line: entry.line, Err: err}
		}
		names.known[string(relation)] = true
	}
	return names, nil
}

// listed is a name as the file has it, not yet checked.
type listed struct {
	name string
	line int
}

// readEntries reads the list in either of its forms.
func readEntries(src io.Reader) ([]listed, error) {
	lines, err := textfile.ReadLines(src)
	if err != nil {
		return nil, err
	}
	var entries []listed
	for i, line := range lines {
		if strings.HasPrefix(line, "virtualPackages:") {
			return namesInYAML(lines)
		}
		if name := textfile.Uncomment(line); name != "" {
			entries = append(entries, listed{name: name, line: i + 1})
		}
	}
	return entries, nil
}

// namesInYAML returns the names in the YAML form of the list.
func namesInYAML(lines []string) ([]listed, error) {
	var list struct {
		Entries []struct {
			Name yaml.Node `yaml:"name"`
		} `yaml:"virtualPackages"`
	}
	if err := yaml.Unmarshal([]byte(strings.Join(lines, "\n")), &list); err != nil {
		return nil, err
	}
	names := make([]listed, len(list.Entries))
	for i, entry := range list.Entries {
		if entry.Name.Value == "" {
			return nil, fmt.Errorf("entry %d of virtualPackages has no name", i+1)
		}
		names[i] = listed{entry.Name.Value, entry.Name.Line}
	}
	return names, nil
}
