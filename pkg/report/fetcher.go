package report

import (
	"bufio"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pkg-order/pkg/job"
)

// writeFetcher writes what the scripts for files and for lists have in common: jobs
// that share the tasks.
func (s *script) writeFetcher(out *bufio.Writer, places sourcePlaces) {
	comment(out, "It needs curl or wget, and is safe to run again. FETCH_JOBS says how many run at a time.")
	comment(out, "shellcheck disable=SC2317 # some functions are called by a name that is handed on")
	const isText = "# shellcheck disable=SC2016,SC1003 # names are text\n"
	data := fmt.Sprintf("%stasks() {\n%s}\n\n%splaces='\n%s'", isText, &s.tasks, isText, places)
	out.WriteString(s.whole(data))
}

// sourcePlaces holds the file and line of each of apt's sources, by how its
// addresses begin. With them, a script can say which source a server has refused.
type sourcePlaces map[string][]string

// add notes the source of the addresses in a directory below the base.
func (p sourcePlaces) add(address job.Address, dir string) {
	prefix := source(job.Address{Base: address.Base, Filename: dir})
	if address.Source != "" && address.CanBeFetched() && !slices.Contains(p[prefix], address.Source) {
		p[prefix] = append(p[prefix], address.Source)
	}
}

// String returns the lines that the helper place_of reads.
func (p sourcePlaces) String() string {
	longestFirst := func(a, b string) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a, b)) }
	var lines strings.Builder
	for _, prefix := range slices.SortedFunc(maps.Keys(p), longestFirst) {
		fmt.Fprintln(&lines, prefix, forPrintf(strings.Join(p[prefix], ", ")))
	}
	return lines.String()
}
