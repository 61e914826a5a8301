package report

import (
	"bufio"
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// A batch of files costs one connection and few processes. It is kept small, so
// that all jobs have work, progress shows, and an interruption loses little.
const (
	batchFiles   = 16
	batchBytes   = 8 << 20
	leastBatches = 8
)

// A download is one file of the fetch script.
type download struct {
	name    string
	size    int64
	sum     checksum
	sources []string // as source returns them
}

// writeFetch writes nothing unless it knows a source for every file.
func writeFetch(out *bufio.Writer, result *order.Result) error {
	var downloads []download
	err := eachAddressed(result, func(p *control.Package) bool {
		d := download{name: fetchedName(p), size: p.Size, sum: checksumOf(p), sources: sourcesOf(result, p)}
		downloads = append(downloads, d)
		return d.sources != nil
	})
	if err != nil {
		return err
	}
	slices.SortStableFunc(downloads, func(a, b download) int {
		return cmp.Or(cmp.Compare(a.sum.algorithm, b.sum.algorithm), cmp.Compare(b.size, a.size))
	})
	var s script
	for _, batch := range batches(downloads) {
		fmt.Fprintf(&s.tasks, "fetch_batch %s '\n", cmp.Or(batch[0].sum.algorithm, "none"))
		for _, d := range batch {
			fmt.Fprintln(&s.tasks, d.name, d.size, cmp.Or(word(d.sum.digest), "-"), strings.Join(d.sources, " "))
		}
		s.tasks.WriteString("'\n")
	}
	out.WriteString("#!/bin/sh\n")
	comment(out, fmt.Sprintf("Written by pkg-order: fetch %s, %s, into DEB_DIR or the current directory.", prose.Count(len(downloads), "file"), prose.Bytes(result.DownloadSize())))
	if len(downloads) > 0 {
		s.line("refuse_arguments $# 'DEB_DIR says where the files go'")
		s.line(`fetch_debs "${DEB_DIR:-.}" %d`, len(downloads))
		s.writeFetcher(out)
	}
	return nil
}

// writeFetcher writes a script whose jobs share its tasks.
func (s *script) writeFetcher(out *bufio.Writer) {
	comment(out, "It needs curl or wget, and is safe to run again. FETCH_JOBS says how many run at a time.")
	out.WriteString(s.whole(fmt.Sprintf("# shellcheck disable=SC2016,SC1003 # names are text\ntasks() {\n%s}\n", &s.tasks)))
}

// batches parts sorted downloads so that each batch has one kind of sum. A file
// without one goes alone, since only its own command's status can vouch for it.
func batches(downloads []download) (all [][]download) {
	limit := min(batchFiles, len(downloads)/leastBatches)
	for len(downloads) > 0 {
		first, n := downloads[0], 1
		for size := first.size; n < min(limit, len(downloads)) && first.sum.digest != "" && downloads[n].sum.algorithm == first.sum.algorithm; n++ {
			if size += downloads[n].size; size > batchBytes {
				break
			}
		}
		all, downloads = append(all, downloads[:n]), downloads[n:]
	}
	return all
}

// sourcesOf returns where the script can get a package's file. One that is at
// hand is copied, so that the directory holds all that the host needs.
func sourcesOf(result *order.Result, p *control.Package) (sources []string) {
	if p.FromDeb() {
		file := p.Filename
		if !filepath.IsAbs(file) {
			file, _ = filepath.Abs(filepath.Join(p.Dir(), file)) // it has just been read
		}
		return []string{forPrintf(file)}
	}
	for _, address := range result.Addresses(p) {
		if s := source(address); address.CanBeFetched() && !slices.Contains(sources, s) {
			sources = append(sources, s)
		}
	}
	return sources
}

// source returns an address that can be fetched as one word of the script.
func source(address job.Address) string {
	if dir := localDirectory(address.Base); dir != "" {
		return forPrintf(dir + address.Filename)
	}
	return address.URL()
}
