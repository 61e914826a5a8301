package report

import (
	"bufio"
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pkg-order/internal/model/aptrules"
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
	size    int64    // 0 if the index does not give it
	sums    string   // as checksumWords returns them
	sources []string // as source returns them
	// base is that of the first source, if the file may share a batch. One without a
	// sum or a size may not, since a batch neither limits it nor shows that it is whole.
	base string
}

// writeFetch writes nothing unless it knows a source for every file.
func writeFetch(out *bufio.Writer, result *order.Result) error {
	var downloads []download
	places := make(sourcePlaces)
	err := eachAddressed(result, func(p *control.Package) bool {
		addresses := result.Addresses(p)
		for _, address := range addresses {
			places.add(address, "")
		}
		d := downloadOf(p, addresses)
		downloads = append(downloads, d)
		return d.sources != nil
	})
	if err != nil {
		return err
	}
	out.WriteString("#!/bin/sh\n")
	comment(out, fmt.Sprintf("Written by pkg-order: fetch %s, %s, into DEB_DIR or the current directory.",
		prose.Count(len(downloads), "file"), prose.Bytes(result.DownloadSize())))
	if len(downloads) == 0 {
		return nil
	}
	var s script
	s.line("refuse_arguments $# 'DEB_DIR says where the files go'")
	s.line(`fetch_debs "${DEB_DIR:-.}" %d`, len(downloads))
	for _, batch := range batches(downloads) {
		fmt.Fprintf(&s.tasks, "fetch_batch '\n%s'\n", strings.Join(prose.Map(batch, download.line), ""))
	}
	s.writeFetcher(out, places)
	return nil
}

// downloadOf has a file that is at hand copied, so that the directory holds all
// that the host needs.
func downloadOf(p *control.Package, addresses []job.Address) download {
	d := download{name: fetchedName(p), size: p.Size, sums: checksumWords(p)}
	if p.FromDeb() {
		file := p.Filename
		if !filepath.IsAbs(file) {
			file, _ = filepath.Abs(filepath.Join(p.Dir(), file)) // it has just been read
		}
		d.sources = []string{forPrintf(file)}
		return d
	}
	for _, address := range addresses {
		if !address.CanBeFetched() || slices.Contains(d.sources, source(address)) {
			continue
		}
		if d.sources == nil && d.sums != "" && d.size > 0 {
			d.base = address.Base
		}
		d.sources = append(d.sources, source(address))
	}
	return d
}

// line returns the file as the helper fetch_batch reads it.
func (d download) line() string {
	size := "-"
	if d.size > 0 {
		size = strconv.FormatInt(d.size, 10)
	}
	sums := strings.Join(prose.Map(strings.Split(d.sums, ","), word), ",")
	return fmt.Sprintln(d.name, size, cmp.Or(sums, "-"), strings.Join(d.sources, " "))
}

// batches parts the downloads so that the files of a batch have one first source.
// Large files come first, so that the jobs end at about the same time.
func batches(downloads []download) (all [][]download) {
	slices.SortStableFunc(downloads, func(a, b download) int {
		return cmp.Or(cmp.Compare(a.base, b.base), cmp.Compare(b.size, a.size))
	})
	mostFiles := min(batchFiles, len(downloads)/leastBatches)
	var batch []download
	var size int64
	for _, d := range downloads {
		hasRoom := len(batch) < mostFiles && size+d.size <= batchBytes
		if batch != nil && (!hasRoom || d.base == "" || d.base != batch[0].base) {
			all = append(all, batch)
			batch, size = nil, 0
		}
		batch = append(batch, d)
		size += d.size
	}
	return append(all, batch)
}

// source returns an address that can be fetched as one word of the script.
func source(address job.Address) string {
	if dir := aptrules.LocalDirectory(address.Base); dir != "" {
		return forPrintf(dir + address.Filename)
	}
	return address.URL()
}
