package main

import (
	"os/signal"
	"runtime/debug"
	"syscall"
)

// release is the version of this source. debian/changelog has the same.
const release = "1.3.0"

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
func setUpProcess() {
	// A closed pipe then shows as an error on writing, and the exit status
	// can still tell the outcome.
	signal.Ignore(syscall.SIGPIPE)
	respectDataLimit()
}
