package main

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"pkg-order/pkg/order"
)

// prepareHeap puts off the first garbage collection until the input is likely to have
// been read. Nearly all that is allocated stays in use, so collecting early frees little.
func prepareHeap(sources order.Sources) {
	const (
		heapPerByte = 8 // enough for an index of short stanzas, or a compressed one
		leastHeap   = 16 << 20
		mostHeap    = 80 << 20
		// The runtime first collects at 4 MiB, if GOGC is the usual 100.
		bytesPerPercent = 4 << 20 / 100
		laterPercent    = 200
	)
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := min(max(heapPerByte*indexSizes(sources), leastHeap), mostHeap)
	debug.SetGCPercent(int(heap / bytesPerPercent))

	// The first collection frees this object, and so runs its cleanup.
	garbage := new(*byte)
	runtime.AddCleanup(garbage, func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
}

// indexSizes guesses how many bytes of stanzas a job will read.
func indexSizes(sources order.Sources) (size int64) {
	paths := slices.Concat(sources.Operands, sources.Installed)
	if sources.Root != "" {
		dir := cmp.Or(sources.Lists, filepath.Join(sources.Root, "var/lib/apt/lists"))
		lists, _ := filepath.Glob(filepath.Join(dir, "*_Packages*"))
		paths = append(paths, lists...)
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && !strings.HasSuffix(path, ".deb") {
			size += info.Size()
		}
	}
	return size
}
