package control

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"pkg-order/internal/util/prose"
)

func (f *rawField) trimmed() []byte { return trimSpace(withoutComments(f.value)) }

func (f *rawField) oneLine() ([]byte, error) {
	value := f.trimmed()
	if bytes.IndexByte(value, '\n') >= 0 {
		return nil, errors.New("the value runs over several lines")
	}
	if bytes.IndexByte(value, 0) >= 0 {
		return nil, errors.New("the value holds a NUL byte")
	}
	return value, nil
}

func (p *parser) text(f *rawField) (string, error) {
	value, err := f.oneLine()
	return p.keep(&p.others, value), err
}

func (p *parser) name(f *rawField) (string, error) {
	value, err := f.oneLine()
	p.scratch = appendLower(p.scratch[:0], value)
	return p.keep(&p.names, p.scratch), err
}

func (p *parser) version(f *rawField) (Version, error) {
	value, err := f.oneLine()
	if err == nil {
		err = checkVersion(value)
	}
	return Version(p.keep(&p.others, value)), err
}

// architecture returns one string for all packages of an architecture, and counts those.
func (p *parser) architecture(f *rawField) (Arch, error) {
	value, err := f.oneLine()
	for _, arch := range p.result.tally.architectures {
		if string(arch) == string(value) {
			return arch, err
		}
	}
	arch := Arch(p.keep(&p.names, value))
	p.result.tally.addArchitecture(arch)
	return arch, err
}

func parseSize(text []byte) (int64, error) {
	size, err := strconv.ParseUint(string(text), 10, 42) // any number of these can be added up
	if err != nil && len(text) > 0 {
		return 0, fmt.Errorf("%s is not a number of bytes", prose.Excerpt(text))
	}
	return int64(size), nil
}

// parseYes sets flag if text is "yes".
func parseYes(text []byte, flag *bool) error {
	const yes = 1
	if len(text) == 0 {
		return nil
	}
	var answer uint8
	err := prose.Parse([]string{"no", "yes"}, text, &answer)
	if answer == yes {
		*flag = true
	}
	return err
}

// newPackage takes a package from a slab of many, which saves an allocation for each.
func (p *parser) newPackage() *Package {
	const (
		typicalStanza = 200
		largestSlab   = 255 // which fills one of the allocator's sizes
	)
	if len(p.slab) == 0 {
		textLeft := max(0, len(p.scanner.text)-p.scanner.at)
		p.slab = make([]Package, min(largestSlab, 1+textLeft/typicalStanza))
	}
	pkg := &p.slab[0]
	p.slab = p.slab[1:]
	return pkg
}

// An arena holds many strings in one allocation. A strings.Builder never
// changes what it has written, so they can share its buffer.
type arena struct{ strings.Builder }

// keep copies text out of the input.
func (p *parser) keep(in *arena, text []byte) string {
	const arenaSize = 32 << 10
	if len(text) > arenaSize/8 {
		return string(text)
	}
	if in.Cap()-in.Len() < len(text) {
		in.Reset()
		in.Grow(max(len(text), min(arenaSize, len(p.scanner.text)/4)))
	}
	start := in.Len()
	in.Write(text)
	return in.String()[start:]
}
