package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
)

// preferHugePages asks for a part of the heap to be mapped in huge pages. A run
// is so short that faulting in small ones takes a fifth of it. The memory is not
// touched, so it costs nothing until the heap grows into it.
func preferHugePages(size uint64) {
	const worthwhile, most = 32 << 20, 1 << 30
	var system syscall.Sysinfo_t
	if size < worthwhile || isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) || syscall.Sysinfo(&system) != nil {
		return
	}
	size = min(size, most, uint64(system.Totalram)*uint64(system.Unit)/4)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))               // one collection is enough
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()                                                   // hands the range back to the heap
}

func isLimited(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64
}

// respectDataLimit has the collector work harder near the cap of "ulimit -d",
// where the runtime would otherwise die with garbage still to be freed. Under such
// a cap it also has the job supervised, and then does not return.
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
