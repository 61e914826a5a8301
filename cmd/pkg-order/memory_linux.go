package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"pkg-order/pkg/order"
)

// prepareHeap asks for huge pages if the input is large, and puts off the first
// collection. A run is so short that faulting in small pages takes a fifth of it,
// and nearly all that it reads stays in use. Neither range is touched here, so they
// take no memory.
func prepareHeap(sources order.Sources) {
	const worthwhile, mostBallast, most = 8 << 20, 40 << 20, 1 << 30
	const perByte = 8 // enough for an index of short stanzas, or a compressed one
	var system syscall.Sysinfo_t
	size := perByte * indexSizes(sources)
	if size < worthwhile || isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) || syscall.Sysinfo(&system) != nil {
		return
	}
	size = min(size, most, uint64(system.Totalram)*uint64(system.Unit)/4)
	ballast := make([]byte, min(size/4, mostBallast))
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()                                                   // hands the range back to the heap
	runtime.KeepAlive(ballast)                                     // the next collection is paced by what this one has found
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

func isLimited(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64
}

// respectDataLimit has the collector work harder near the cap of "ulimit -d",
// where the runtime would otherwise die with garbage still to be freed.
func respectDataLimit() {
	const uncounted = 96 << 20 // mapped by the runtime, but no part of its own limit
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(int64(limit.Cur)-uncounted, int64(limit.Cur)/4))
	}
	if fd, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		os.Stderr = os.NewFile(uintptr(fd), "standard error")
	} else if status, ran := supervise(limit.Cur); ran {
		os.Exit(int(status))
	}
}

// stderrVariable tells a supervised process where to write its messages. Its own
// standard error then has only what the runtime writes.
const stderrVariable = "PKG_ORDER_STDERR"

// supervise does the job in a second process. A Go program cannot recover when it
// is refused memory, so only another can say that in place of the runtime's dump.
func supervise(limit uint64) (status exitStatus, ran bool) {
	fd, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return 0, false
	}
	var dump strings.Builder
	worker := exec.Cmd{
		Path: "/proc/self/exe", Args: os.Args, Env: append(os.Environ(), stderrVariable+"="+strconv.Itoa(fd)),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: &dump, SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	runtime.LockOSThread() // Pdeathsig goes by the thread
	if err = worker.Run(); worker.ProcessState == nil {
		return 0, false
	}
	// The runtime does not check every one of its own allocations, and may fault.
	outOfMemory := regexp.MustCompile(`(?m)^(fatal error: .*(out of memory|cannot allocate)|SIGSEGV: |runtime.*(failed to create|pthread_create))`)
	switch {
	case outOfMemory.MatchString(dump.String()):
		err = fmt.Errorf("this job needs more than the %d MiB of memory that ulimit -d allows", limit>>20)
	case worker.ProcessState.Exited():
		fmt.Fprint(os.Stderr, dump.String())
		return exitStatus(worker.ProcessState.ExitCode()), true
	}
	complain(os.Stderr, err)
	return exitTrouble, true
}
