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

// prepareHeap tunes the runtime to the size of the input. Nearly all that is
// allocated stays in use, so collecting early or often frees little.
func prepareHeap(sources order.Sources) {
	const perByte = 8 // enough for an index of short stanzas, or a compressed one
	size := perByte * indexSizes(sources)
	preferHugePages(size)
	if os.Getenv("GOGC") != "" {
		return
	}
	// The first collection comes at this many bytes for each percent.
	const bytesPerPercent, laterPercent = 4 << 20 / 100, 200
	debug.SetGCPercent(int(min(max(size, 16<<20), 80<<20) / bytesPerPercent))
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
}

func indexSizes(sources order.Sources) (size uint64) {
	paths := slices.Concat(sources.Operands, sources.Installed)
	if sources.Root != "" {
		lists, _ := filepath.Glob(filepath.Join(cmp.Or(sources.Lists, filepath.Join(sources.Root, "var/lib/apt/lists")), "*_Packages*")) // it is only a guess
		paths = append(paths, lists...)
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && !strings.HasSuffix(path, ".deb") {
			size += uint64(info.Size())
		}
	}
	return size
}
