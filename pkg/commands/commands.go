// Package commands runs a small language that installs and removes names.
//
//	DEPEND a b c   a needs b and c
//	INSTALL a      install what a lacks, in the order listed, and then a
//	REMOVE a       remove a, and then what was installed only for it
//	LIST           list the installed names in the order of installation
//	END            close a case; another may follow, from a clean state
//
// Names are case-sensitive and separated by white space. Each line is echoed,
// and what it did is printed under it, indented by three spaces.
package commands

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
)

// Run runs the commands in src and writes the transcript to dst. It stops at the
// first faulty line with a [*control.SyntaxError], which calls the file name.
func Run(dst io.Writer, src io.Reader, name string) error {
	lines, err := textfile.ReadLines(src)
	if err != nil {
		return &control.SyntaxError{File: name, Err: err}
	}
	out := bufio.NewWriter(dst)
	var s session
	for i, line := range lines {
		replies, err := s.run(strings.Fields(line), i+1)
		if err != nil {
			return errors.Join(&control.SyntaxError{File: name, Line: i + 1, Err: err}, out.Flush())
		}
		fmt.Fprintln(out, echo(line))
		for _, reply := range replies {
			fmt.Fprintln(out, "   "+prose.Printable(reply))
		}
	}
	return out.Flush()
}

// echo makes a line safe for a terminal, but keeps its tabs.
func echo(line string) string {
	return strings.Join(prose.Map(strings.Split(line, "\t"), prose.Printable), "\t")
}

// A session is one case.
type session struct {
	ledger resolve.Ledger[string]
	graph  declarations
}

func (s *session) run(words []string, line int) (replies []string, err error) {
	if len(words) == 0 {
		return nil, nil
	}
	command := words[0]
	names := words[1:]
	switch {
	case command == "DEPEND" && len(names) > 0:
		if err := s.graph.declare(names[0], names[1:], line); err != nil {
			return nil, err
		}
		s.ledger.Depend(names[0], names[1:]...)
		return nil, nil
	case command == "INSTALL" && len(names) == 1:
		return s.install(names[0]), nil
	case command == "REMOVE" && len(names) == 1:
		return s.remove(names[0]), nil
	case command == "LIST" && len(names) == 0:
		return s.ledger.Installed(), nil
	case command == "END" && len(names) == 0:
		*s = session{}
		return nil, nil
	}
	return nil, misuse(command)
}

func misuse(command string) error {
	switch command {
	case "DEPEND":
		return errors.New("DEPEND takes a name, and then the names that it needs")
	case "INSTALL", "REMOVE":
		return fmt.Errorf("%s takes one name", command)
	case "LIST", "END":
		return fmt.Errorf("%s takes no name", command)
	}
	return fmt.Errorf("unknown command %s; use DEPEND, INSTALL, REMOVE, LIST or END", prose.Excerpt([]byte(command)))
}

func (s *session) install(name string) []string {
	if s.ledger.Has(name) {
		return []string{name + " is already installed."}
	}
	return prose.Map(s.ledger.Install(name), func(name string) string { return "Installing " + name })
}

func (s *session) remove(name string) []string {
	switch {
	case !s.ledger.Has(name):
		return []string{name + " is not installed."}
	case s.ledger.IsNeeded(name):
		return []string{name + " is still needed."}
	}
	removed := append([]string{name}, s.ledger.Remove(name)...)
	return prose.Map(removed, func(name string) string { return "Removing " + name })
}
