package main

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"syscall"
	"time"
)

// respectDataLimit heeds the cap of "ulimit -d", of which the runtime knows nothing.
// It would die at the cap with garbage still to be freed, and leave a dump of its stacks.
func respectDataLimit() {
	const uncounted = 96 << 20 // mapped by the runtime, but no part of its own limit
	var limit syscall.Rlimit
	err := syscall.Getrlimit(syscall.RLIMIT_DATA, &limit)
	if err != nil || limit.Cur >= math.MaxInt64 {
		return
	}
	allowed := int64(limit.Cur)
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(allowed-uncounted, allowed/4))
	}
	go stopShortOf(allowed)
}

// stopShortOf ends the process with a message when it has taken nearly all that is
// allowed. One large allocation can still pass the cap unseen, and the runtime then
// ends the process, with the same exit status.
func stopShortOf(allowed int64) {
	const mostMargin = 8 << 20 // the heap grows by 4 MiB at a time
	margin := min(allowed/20, mostMargin)
	for dataSize() < allowed-margin {
		time.Sleep(time.Millisecond)
	}
	complain(os.Stderr, fmt.Errorf("this job needs more than the %d MiB of memory that ulimit -d allows", allowed>>20))
	os.Exit(int(exitTrouble))
}

// dataSize returns the bytes that the kernel holds against the cap, or 0 if it does not say.
func dataSize() int64 {
	text, _ := os.ReadFile("/proc/self/statm")
	var other, dataPages int64
	_, _ = fmt.Sscan(string(text), &other, &other, &other, &other, &other, &dataPages)
	return dataPages * int64(os.Getpagesize())
}
