package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/apt"
)

// WriteUpdate writes a POSIX script that fetches the Release files and lists of
// some suites into a directory. It checks their sums but no signature: that is
// for whoever reads them, as [apt.Options.Lists] does.
func WriteUpdate(w io.Writer, suites []apt.Suite, dir string) error {
	var s script
	for _, suite := range suites {
		need := "required"
		if suite.ReleaseOptional {
			need = "optional"
		}
		fmt.Fprintf(&s.tasks, "fetch_suite %s %s '\n%s\n", quote(prose.Printable(suite.Name)), need, fileLine("release", suite.Release))
		for _, files := range suite.Lists {
			for i, file := range files {
				role := "list"
				if i < len(files)-1 {
					role = "variant"
				}
				s.tasks.WriteString(fileLine(role, file) + "\n")
			}
		}
		s.tasks.WriteString("'\n")
	}
	out := bufio.NewWriter(w)
	out.WriteString("#!/bin/sh\n")
	comment(out, fmt.Sprintf("Written by pkg-order: fetch the lists of %s.", prose.Count(len(suites), "suite")))
	if len(suites) > 0 {
		s.line("refuse_arguments $# 'the directory of the lists is written in it'")
		s.line("fetch_lists %s", quote(dir))
		s.writeFetcher(out)
	}
	return out.Flush()
}

func fileLine(role string, file apt.SuiteFile) string {
	words := []string{role, forPrintf(file.Path), forPrintf(file.Name)}
	return strings.Join(append(words, prose.Map(file.Addresses, source)...), " ")
}
