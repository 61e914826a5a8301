package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/apt"
)

// A fileRole says what a file is to its suite, in the words of the helper fetch_suite.
type fileRole string

const (
	releaseRole fileRole = "release"
	listRole    fileRole = "list"
	variantRole fileRole = "variant" // if it is offered, it stands for the next list
	impliedRole fileRole = "implied" // see [apt.SuiteFile.Implied]
)

// WriteUpdate writes a POSIX script that fetches the Release files and lists of
// some suites into a directory. It checks their sums but no signature: that is
// for whoever reads them, as [apt.Options.Lists] does.
func WriteUpdate(w io.Writer, suites []apt.Suite, dir string) error {
	out := bufio.NewWriter(w)
	out.WriteString("#!/bin/sh\n")
	comment(out, fmt.Sprintf("Written by pkg-order: fetch the lists of %s.", prose.Count(len(suites), "suite")))
	if len(suites) == 0 {
		return out.Flush()
	}
	var s script
	places := make(sourcePlaces)
	for _, suite := range suites {
		s.tasks.WriteString(suiteTask(suite))
		for _, address := range suite.Release.Addresses {
			places.add(address, strings.TrimSuffix(address.Filename, suite.Release.Path))
		}
	}
	suffixes := prose.Map(decompress.ListSuffixes(), func(suffix string) string { return cmp.Or(suffix, "-") })
	s.line("refuse_arguments $# 'the directory of the lists is written in it'")
	s.line("suffixes='%s'", strings.Join(suffixes, " "))
	s.line("fetch_lists %s %d", quote(dir), len(suites))
	s.writeFetcher(out, places)
	return out.Flush()
}

func suiteTask(suite apt.Suite) string {
	signature := "required"
	if suite.ReleaseOptional {
		signature = "optional"
	}
	lines := fileLine(releaseRole, suite.Release)
	for _, files := range suite.Lists {
		for i, file := range files {
			switch {
			case i < len(files)-1:
				lines += fileLine(variantRole, file)
			case file.Implied:
				lines += fileLine(impliedRole, file)
			default:
				lines += fileLine(listRole, file)
			}
		}
	}
	return fmt.Sprintf("fetch_suite %s %s '\n%s'\n", quote(prose.Printable(suite.Name)), signature, lines)
}

func fileLine(role fileRole, file apt.SuiteFile) string {
	words := []string{string(role), forPrintf(file.Path), forPrintf(file.Name)}
	words = append(words, prose.Map(file.Addresses, source)...)
	return strings.Join(words, " ") + "\n"
}
