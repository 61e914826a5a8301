package main

import (
	"runtime"
	"syscall"
)

// preferHugePages asks for the first part of the heap to be mapped in huge
// pages. A run is so short that faulting in small ones can take a quarter of it.
// The memory is not touched, so it costs nothing until the heap grows into it.
func preferHugePages() {
	const size = 96 << 20
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // only advice
	runtime.GC()                                                   // hands the range back to the heap
}
