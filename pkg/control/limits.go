package control

import (
	"bytes"
	"fmt"
	"slices"

	"pkg-order/internal/read/input"
)

// The limits on one file. Debian 12 has 63,440 packages in 50 MB and 1.2 million
// lines, and its longest field has 76 kB.
const (
	maxStanzaSize    = 8 << 20
	maxFields        = 1000    // in one stanza
	maxFileSize      = 1 << 30 // after decompression
	maxLines         = 30_000_000
	maxSeparators    = 16_000_000 // commas and bars, which stand for the relations
	maxFilePackages  = 1_000_000
	maxArchitectures = 100
)

// maxPackages is for all files together.
const maxPackages = 2_000_000

var (
	errTooManyPackages = input.PastLimit(maxPackages, "packages")
	errLargeStanza     = input.Limit(fmt.Sprintf("the stanza is larger than the limit of %d MiB", maxStanzaSize>>20))
	errLargeFile       = input.Limit(fmt.Sprintf(
		"the file holds more than the limit of %d GiB of text", maxFileSize>>30))
)

// A textTally counts what shows in text without parsing it.
type textTally struct{ lines, separators int }

func (t *textTally) add(text []byte) error {
	t.lines += countLines(text)
	t.separators += bytes.Count(text, []byte(",")) + bytes.Count(text, []byte("|"))
	switch {
	case t.lines > maxLines:
		return input.PastLimit(maxLines, "lines")
	case t.separators > maxSeparators:
		return input.PastLimit(maxSeparators, "commas and bars")
	}
	return nil
}

// A packageTally counts what has been parsed.
type packageTally struct {
	packages      int
	architectures []Arch
}

func (t *packageTally) add(more packageTally) {
	t.packages += more.packages
	for _, arch := range more.architectures {
		t.addArchitecture(arch)
	}
}

func (t *packageTally) addArchitecture(arch Arch) {
	if len(t.architectures) <= maxArchitectures && !slices.Contains(t.architectures, arch) {
		t.architectures = append(t.architectures, arch)
	}
}

func (t *packageTally) excess() error {
	switch {
	case t.packages > maxFilePackages:
		return input.PastLimit(maxFilePackages, "packages")
	case len(t.architectures) > maxArchitectures:
		return input.PastLimit(maxArchitectures, "architectures")
	}
	return nil
}
