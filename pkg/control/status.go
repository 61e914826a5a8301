package control

import (
	"bytes"
	"fmt"

	"pkg-order/internal/util/prose"
)

// Status is what the Status field of dpkg's database says.
type Status struct {
	State      State
	Held       bool // the administrator wants it left as it is
	Deselected bool // selected for removal: dpkg drops it when it is in the way
	Reinstall  bool // "reinstreq": dpkg will neither configure nor remove it
}

// State is the last word of a Status field: how far dpkg got with a package.
type State uint8

// The states, from least to most installed.
const (
	NoState State = iota // there is no Status field
	NotInstalled
	ConfigFiles
	HalfInstalled
	Unpacked
	HalfConfigured
	TriggersAwaited
	TriggersPending
	Installed
)

var stateNames = []string{
	"", "not-installed", "config-files", "half-installed", "unpacked",
	"half-configured", "triggers-awaited", "triggers-pending", "installed",
}

func (s State) String() string { return prose.Name(stateNames, s) }

// Present reports whether a package in this state has files on the system, and
// so takes part in Conflicts. In a list of installed packages, one without a
// Status counts as installed.
func (s State) Present() bool { return s == NoState || s >= HalfInstalled }

// Configured reports whether a package in this state meets dependencies.
func (s State) Configured() bool { return s == NoState || s >= TriggersAwaited }

func parseStatus(text []byte) (Status, error) {
	if string(text) == "install ok installed" { // nearly all are
		return Status{State: Installed}, nil
	}
	var status Status
	words := bytes.Fields(bytes.ToLower(text))
	if len(words) != 3 {
		return status, fmt.Errorf("%s is not three words, such as \"install ok installed\"", prose.Excerpt(text))
	}
	switch string(words[0]) {
	case "install":
	case "hold":
		status.Held = true
	case "deinstall", "purge", "unknown":
		status.Deselected = true
	default:
		return status, fmt.Errorf("%s is not one of install, hold, deinstall, purge, unknown", prose.Excerpt(words[0]))
	}
	for flag := range bytes.SplitSeq(words[1], []byte(",")) {
		switch string(flag) {
		case "reinstreq":
			status.Reinstall = true
		case "hold": // opkg keeps its holds here
			status.Held = true
		case "ok", "user", "prefer", "noprune", "obsolete", "replace":
		default:
			return status, fmt.Errorf("%s is not a flag of dpkg or opkg", prose.Excerpt(flag))
		}
	}
	err := prose.Parse(stateNames, words[2], &status.State)
	return status, err
}
