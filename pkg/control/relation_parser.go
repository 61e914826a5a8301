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

// A byteClass is a set of the roles that a byte can play.
type byteClass uint8

const (
	isSpace byteClass = 1 << iota
	isUpper
	isAlphanumeric
	isNameByte
	isOperatorByte
	isVersionByte      // can be read as part of a version
	isLegalVersionByte // and dpkg allows it there
	isFieldNameByte
)

var classOf = func() (table [256]byteClass) {
	add := func(class byteClass, members string) {
		for _, c := range []byte(members) {
			table[c] |= class
		}
	}
	const upper = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	add(isSpace, " \t\r\n")
	add(isUpper, upper)
	add(isAlphanumeric|isNameByte|isLegalVersionByte, upper+"abcdefghijklmnopqrstuvwxyz0123456789")
	add(isNameByte, "+-._")
	add(isLegalVersionByte, "+-.~:")
	add(isOperatorByte, "<=>!")
	for c := byte('!'); c <= '~'; c++ {
		if c != ':' {
			table[c] |= isFieldNameByte
		}
		if bytes.IndexByte([]byte("(),|<=>${}"), c) < 0 {
			table[c] |= isVersionByte
		}
	}
	return table
}()

// span returns the length of the longest prefix of text within class.
func span(text []byte, class byteClass) int {
	for i, c := range text {
		if classOf[c]&class == 0 {
			return i
		}
	}
	return len(text)
}

func (p *relationParser) take(class byteClass) []byte {
	start := p.at
	p.at += span(p.text[start:], class)
	return p.text[start:p.at]
}

// accept passes over white space, and then over c if it comes next.
func (p *relationParser) accept(c byte) bool {
	p.take(isSpace)
	if p.at < len(p.text) && p.text[p.at] == c {
		p.at++
		return true
	}
	return false
}

// parse reads a whole field. After an error, p.at is where the fault lies.
func (p *relationParser) parse(text []byte, kind Kind) error {
	p.text, p.at = text, 0
	for {
		for p.accept(',') {
		}
		if p.at == len(text) {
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

func (p *relationParser) relation(kind Kind) error {
	for {
		err := p.alternative()
		if err == nil && p.ofSource {
			err = p.restrictions()
		}
		switch {
		case err != nil || p.accept(',') || p.at == len(p.text):
			return err
		case !p.ofSource && (p.text[p.at] == '[' || p.text[p.at] == '<'):
			return errors.New("architecture lists and build profiles belong in source packages; a version needs round brackets")
		case !p.accept('|'):
			return errors.New(`expected "," or "|" after the package`)
		case !kind.IsDependency():
			return errors.New("this field cannot have alternatives")
		case p.ofSource && (p.accept(',') || p.at == len(p.text)): // dpkg-source passes over a last "|"
			return nil
		}
		p.out = append(p.out, " | "...)
	}
}

func (p *relationParser) alternative() error {
	p.take(isSpace)
	name := p.take(isNameByte)
	if span(name, isAlphanumeric) == 0 {
		return errors.New("expected a package name")
	}
	p.out = appendLower(p.out, name)
	if p.at < len(p.text) && p.text[p.at] == ':' {
		p.at++
		arch := p.take(isNameByte)
		if len(arch) == 0 {
			return errors.New("expected an architecture after the colon")
		}
		p.out = append(append(p.out, ':'), arch...)
	}
	if p.accept('(') {
		return p.constraint()
	}
	return nil
}

func (p *relationParser) constraint() error {
	p.take(isSpace)
	written := p.take(isOperatorByte)
	operator := operatorOf(string(written))
	if operator == AnyVersion {
		return fmt.Errorf("%s is not one of <<, <=, =, >=, >>", prose.Excerpt(written))
	}
	p.take(isSpace)
	version := p.take(isVersionByte)
	if err := checkVersion(version); err != nil {
		return err
	}
	if !p.accept(')') {
		return errors.New(`expected ")" after the version`)
	}
	p.out = append(append(p.out, " ("...), operatorNames[operator]...)
	p.out = append(append(append(p.out, ' '), version...), ')')
	return nil
}

// appendLower appends text with its ASCII letters in lower case.
func appendLower(dst, text []byte) []byte {
	dst = append(dst, text...)
	added := dst[len(dst)-len(text):]
	for i, c := range added {
		if classOf[c]&isUpper != 0 {
			added[i] = c + 'a' - 'A'
		}
	}
	return dst
}
