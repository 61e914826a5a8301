// Package report writes a result: its plan as text, JSON, shell scripts, a
// graph or addresses, and its findings as messages.
//
// Text from the input stays text in every format. It can start no line, steer no
// terminal, and become no option or command.
package report

import (
	"bufio"
	"cmp"
	"io"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// Format is a way to write a result.
type Format uint8

// The formats.
const (
	Text  Format = iota // one name a line; every other line begins with "#"
	JSON                // the whole result
	Shell               // a POSIX script that runs the plan
	Dot                 // a graph for Graphviz
	URIs                // the address of each file to fetch
	Fetch               // a POSIX script that downloads those files
)

var formatNames = []string{"text", "json", "sh", "dot", "uris", "fetch"}

func (f Format) String() string { return prose.Name(formatNames, f) }

// UnmarshalText reads a format's name.
func (f *Format) UnmarshalText(text []byte) error { return prose.Parse(formatNames, text, f) }

// Write writes a result of [order.Run] or [order.Build]. If the run stopped or made
// no plan, only JSON has all to say. A script then only says so, and fails.
func Write(w io.Writer, result *order.Result, format Format) error {
	result = whole(result)
	if result.Builds != nil {
		if err := format.fitsBuilds(); err != nil {
			return err
		}
	}
	// A bufio.Writer keeps its first error, so only Flush is checked.
	out := bufio.NewWriterSize(w, 64<<10)
	switch {
	case format == JSON:
		writeJSON(out, result)
	case !hasPlan(result):
		if format == Shell || format == Fetch {
			writeFailure(out, result)
		}
	case result.Builds != nil && format == Dot:
		drawWaves(out, result)
	case result.Builds != nil:
		writeWaves(out, result)
	default:
		if err := writePlan(out, result, format); err != nil {
			return err
		}
	}
	return out.Flush()
}

// writePlan returns an error if the result lacks what the format needs.
func writePlan(out *bufio.Writer, result *order.Result, format Format) error {
	switch format {
	case Shell:
		return writeShell(out, result)
	case URIs:
		return writeURIs(out, result)
	case Fetch:
		return writeFetch(out, result)
	case Dot:
		writeDot(out, result)
	default:
		writeText(out, result)
	}
	return nil
}

func hasPlan(result *order.Result) bool {
	return result.Outcome != order.Stopped && result.Mode != order.CheckOnly && result.Mode != order.Installable
}

// whole returns a result that has a plan, as one that a caller has made may not.
func whole(result *order.Result) *order.Result {
	copied := *cmp.Or(result, &order.Result{})
	copied.Plan = cmp.Or(copied.Plan, &tsort.Plan{})
	return &copied
}

// comment writes one line that begins with "#".
func comment(out *bufio.Writer, text string) {
	out.WriteString("# " + prose.Printable(text) + "\n")
}

func bestEffort(result *order.Result) string {
	return "best effort, which dpkg may refuse: " + result.Plan.Caveat.Error()
}
