package report

import (
	"bufio"
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// writeFailure writes the script of a run that made no plan. It fails, since it may be
// run later or elsewhere, by somebody who has not seen that run.
func writeFailure(out *bufio.Writer, result *order.Result) {
	echo := func(text string) { fmt.Fprintf(out, "printf '%%s\\n' %s >&2\n", quote(prose.Printable(text))) }
	out.WriteString("#!/bin/sh\n")
	echo("pkg-order could not make this script, so nothing is done.")
	for _, f := range result.Findings {
		if f.Policy == job.Stop {
			firstLine, _, _ := strings.Cut(f.Message, "\n")
			echo("Its first error was: " + firstLine)
			break
		}
	}
	out.WriteString("exit 1\n")
}
