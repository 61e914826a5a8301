package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

// preferHugePages asks for a part of the heap to be mapped in huge pages. A run
// is so short that faulting in small ones can take two fifths of it. The memory
// is not touched, so it costs nothing until the heap grows into it.
func preferHugePages(size uint64) {
	const worthwhile, most = 8 << 20, 1 << 30
	var system syscall.Sysinfo_t
	if size < worthwhile || isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) || syscall.Sysinfo(&system) != nil {
		return
	}
	size = min(size, most, uint64(system.Totalram)*uint64(system.Unit)/4)
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()                                                   // hands the range back to the heap
}

func isLimited(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64
}

// respectDataLimit has the collector work harder near the cap of "ulimit -d",
// where the runtime would otherwise die with garbage still to be freed.
func respectDataLimit() {
	const uncounted = 96 << 20 // mapped by the runtime, but no part of its own limit
	var limit syscall.Rlimit
	if os.Getenv("GOMEMLIMIT") == "" && syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) == nil && limit.Cur < math.MaxInt64 {
		debug.SetMemoryLimit(max(int64(limit.Cur)-uncounted, int64(limit.Cur)/4))
	}
}
