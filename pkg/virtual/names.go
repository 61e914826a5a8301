package virtual

import (
	_ "embed"
	"fmt"
	"io"
	"slices"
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
	lines, err := textfile.ReadLines(src)
	if err != nil {
		return nil, &control.SyntaxError{File: name, Err: err}
	}
	var entries []listed
	for i, line := range lines {
		if line = textfile.Uncomment(line); line != "" {
			entries = append(entries, listed{line, i + 1})
		}
	}
	if slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, "virtualPackages:") }) {
		if entries, err = namesInYAML(lines); err != nil {
			return nil, &control.SyntaxError{File: name, Err: err}
		}
	}
	names := &Names{known: make(map[string]bool)}
	for _, entry := range entries {
		relation, err := control.ParseRelation(entry.name)
		if err != nil || soleAlternative(relation).Name != string(relation) {
			return nil, &control.SyntaxError{File: name, Line: entry.line, Err: fmt.Errorf("%s is not a package name", prose.Excerpt([]byte(entry.name)))}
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
