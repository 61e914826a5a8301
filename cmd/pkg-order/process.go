package main

import (
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
)

// release is the version of this source. debian/changelog has the same.
const release = "1.1.0"

// buildVersion returns the release, with the commit if the build recorded one.
func buildVersion() string {
	const shortHash = 12
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return release
	}
	var commit, modified string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = setting.Value[:min(len(setting.Value), shortHash)]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			modified = ", modified"
		}
	}
	if commit == "" {
		return release
	}
	return release + " (commit " + commit + modified + ")"
}

// setUpProcess makes the settings that a library must leave to its program.
func setUpProcess(args []string) {
	// A closed pipe then shows as an error on writing, and the exit status
	// can still tell the outcome.
	signal.Ignore(syscall.SIGPIPE)
	preferHugePages(expectedHeap(args))
	respectDataLimit()
	// Nearly all that is allocated stays in use, so collecting often frees little.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
}

// expectedHeap guesses generously how much memory a run takes, from the sizes of
// the files on its command line, and of the lists of a root there.
func expectedHeap(args []string) (size uint64) {
	const perByte = 8 // enough for an index of short stanzas, or a compressed one
	paths := slices.Clone(args)
	for _, arg := range args {
		if root := strings.TrimPrefix(arg, "--root="); !strings.HasSuffix(root, ".deb") {
			lists, _ := filepath.Glob(filepath.Join(root, "var/lib/apt/lists/*_Packages*")) // it is only a guess
			paths = append(paths, lists...)
		}
	}
	for _, arg := range paths {
		if info, err := os.Stat(arg); err == nil && !strings.HasSuffix(arg, ".deb") {
			size += perByte * uint64(info.Size())
		}
	}
	return size
}
