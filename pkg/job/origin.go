package job

import (
	"slices"
	"strings"
	"time"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// Origins knows where new packages come from.
type Origins interface {
	// Origin returns the zero Origin for a package that it does not know.
	Origin(p *control.Package) Origin
}

// An Origin is where a new package comes from, and how the system ranks it.
type Origin struct {
	// Base is the address of its repository, with a final slash and without a
	// password. [control.Package.Filename] is relative to it.
	Base  string
	Suite string
	// Priority is that of apt_preferences(5).
	Priority int
	Standing Standing
	// Pin is the "file:line" of the pin to which it owes its Standing, if any.
	Pin string
	// Early is set for an update that its publisher rolls out to only a share of
	// all hosts so far.
	Early bool
	// Unproven is set if its source is signed, but gives no strong sum that would tie
	// the file to the signature. A plan does not take such a file.
	Unproven error
	// ListPrefix is how the names of its suite's files begin in apt's lists, and
	// Published is the date of that suite's Release file. Either may be zero.
	ListPrefix string
	Published  time.Time
}

// An Address is one place that has a package's file.
type Address struct {
	// Base is as in [Origin].
	Base string
	// Filename is relative to Base. Repositories need not agree on it.
	Filename string
	// Source is the "file:line" of apt's source that names the repository, if any.
	Source string
}

// URL returns the whole address, as one word even for xargs. Like apt, it leaves "?"
// to begin a query, and escapes "+" and "~", which some servers would misread.
func (a Address) URL() string {
	const quotes = `"'\`
	return prose.PercentEscape(a.Base, quotes) + prose.PercentEscape(a.Filename, quotes+`+~%#[]{}`)
}

// CanBeFetched reports whether curl, wget or cp can get the file. Others, such as
// those of cdrom: or tor+http:, take a transport of apt's own.
func (a Address) CanBeFetched() bool {
	scheme, _, _ := strings.Cut(a.Base, ":")
	return slices.Contains([]string{"http", "https", "ftp", "file", "copy"}, scheme)
}

// Standing says whether a version is the one that the system would take.
type Standing uint8

// The standings.
const (
	// Unranked packages come from no source of the system's. Versions decide.
	Unranked Standing = iota
	// Candidate is the version to take, even if it is older than the installed one.
	Candidate
	// Phased is a candidate that its publisher does not yet roll out to this
	// host. An upgrade of the system takes it only if it is asked for by name.
	Phased
	// Outranked versions are taken only if they are asked for by version.
	Outranked
)
