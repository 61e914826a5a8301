package control

import (
	"bytes"
	"errors"
	"fmt"

	"pkg-order/internal/util/prose"
)

// relationEnd follows each relation in a package's stored text.
const relationEnd = ','

// ParseRelation reads one relation, and returns it in the standard spelling.
func ParseRelation(text string) (Relation, error) {
	var p relationParser
	if err := p.parse([]byte(text), Depends); err != nil {
		return "", err
	}
	if bytes.Count(p.out, []byte{relationEnd}) != 1 {
		return "", fmt.Errorf("%q is not exactly one relation", text)
	}
	return Relation(p.out[:len(p.out)-1]), nil
}

// A relationParser checks relation fields and appends them, respelt, to out.
type relationParser struct {
	out  []byte
	text []byte
	at   int

	ofSource bool // alternatives may have restrictions
}

// take passes over the bytes of a class, and returns them.
func (p *relationParser) take(class byteClass) []byte {
	start := p.at
	p.at += span(p.text[start:], class)
	return p.text[start:p.at]
}

func (p *relationParser) atEnd() bool { return p.at == len(p.text) }

func (p *relationParser) nextIs(c byte) bool { return p.at < len(p.text) && p.text[p.at] == c }

// accept passes over white space, and then over c if it comes next.
func (p *relationParser) accept(c byte) bool {
	p.take(spaceBytes)
	if !p.nextIs(c) {
		return false
	}
	p.at++
	return true
}

// acceptEnd passes over the comma that ends a relation. The end of the field does too.
func (p *relationParser) acceptEnd() bool { return p.accept(',') || p.atEnd() }

// parse reads a whole field. After an error, p.at is where the fault lies.
func (p *relationParser) parse(text []byte, kind Kind) error {
	p.text = text
	p.at = 0
	for {
		if p.accept(',') { // a spare one
			continue
		}
		if p.atEnd() {
			return nil
		}
		start := p.at
		if err := p.relation(kind); err != nil {
			entry, _, _ := bytes.Cut(text[start:], []byte(","))
			return fmt.Errorf("cannot read %s: %w", prose.Excerpt(trimSpace(entry)), err)
		}
		p.out = append(p.out, relationEnd)
	}
}

// linesRead says, after an error, how far down in the field the fault lies.
func (p *relationParser) linesRead() int { return countLines(p.text[:p.at]) }

var errRestriction = errors.New(
	"architecture lists and build profiles belong in source packages; a version needs round brackets")

func (p *relationParser) relation(kind Kind) error {
	for {
		if err := p.alternative(); err != nil {
			return err
		}
		if p.ofSource {
			if err := p.restrictions(); err != nil {
				return err
			}
		}
		if p.acceptEnd() {
			return nil
		}
		if !p.ofSource && (p.nextIs('[') || p.nextIs('<')) {
			return errRestriction
		}
		if !p.accept('|') {
			return errors.New(`expected "," or "|" after the package`)
		}
		if !kind.IsDependency() {
			return errors.New("this field cannot have alternatives")
		}
		if p.ofSource && p.acceptEnd() { // dpkg-source passes over a last "|"
			return nil
		}
		p.out = append(p.out, " | "...)
	}
}

func (p *relationParser) alternative() error {
	p.take(spaceBytes)
	name := p.take(nameBytes)
	if !beginsWith(name, alphanumericBytes) {
		return errors.New("expected a package name")
	}
	p.out = appendLower(p.out, name)
	if p.nextIs(':') {
		p.at++
		arch := p.take(nameBytes)
		if len(arch) == 0 {
			return errors.New("expected an architecture after the colon")
		}
		p.out = append(p.out, ':')
		p.out = append(p.out, arch...)
	}
	if p.accept('(') {
		return p.constraint()
	}
	return nil
}

// constraint reads an operator and a version, whose opening bracket is read.
func (p *relationParser) constraint() error {
	p.take(spaceBytes)
	written := p.take(operatorBytes)
	operator := operatorOf(string(written))
	if operator == AnyVersion {
		return fmt.Errorf("%s is not one of <<, <=, =, >=, >>", prose.Excerpt(written))
	}
	p.take(spaceBytes)
	version := p.take(versionBytes)
	if err := checkVersion(version); err != nil {
		return err
	}
	if !p.accept(')') {
		return errors.New(`expected ")" after the version`)
	}
	p.out = append(p.out, " ("...)
	p.out = append(p.out, operatorNames[operator]...)
	p.out = append(p.out, ' ')
	p.out = append(p.out, version...)
	p.out = append(p.out, ')')
	return nil
}
