package control

import (
	"errors"
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
)

// restricted is a relation field of a source in the standard spelling. Each
// alternative may have an architecture list and then profile lists, as in
// "gdb (>= 7) [linux-any] <!nocheck> | lldb,".
type restricted string

// on returns the relations without the alternatives that do not concern a target.
func (r restricted) on(t Target) (relations []Relation) {
	for text := range strings.SplitSeq(string(r), string(relationEnd)) {
		if strings.Contains(text, " [") || strings.Contains(text, " <") {
			text = reduce(text, t)
		}
		if text != "" {
			relations = append(relations, Relation(text))
		}
	}
	return relations
}

func reduce(relation string, t Target) string {
	var kept []string
	for alt := range strings.SplitSeq(relation, " | ") {
		alt, profiles, _ := strings.Cut(alt, " <")
		alt, list, hasList := strings.Cut(alt, " [")
		if t.hasProfiles(profiles) && (!hasList || t.inList(strings.TrimSuffix(list, "]"))) {
			kept = append(kept, alt)
		}
	}
	return strings.Join(kept, " | ")
}

// parseRestricted is like parse, for a field of a source.
func (p *relationParser) parseRestricted(text []byte, kind Kind) error {
	p.text, p.at = text, 0
	for {
		for p.accept(',') {
		}
		if p.at == len(text) {
			return nil
		}
		start := p.at
		if err := p.restrictedRelation(kind); err != nil {
			entry, _, _ := strings.Cut(string(text[start:]), ",")
			return fmt.Errorf("cannot read %s: %w", prose.Excerpt(trimSpace([]byte(entry))), err)
		}
		p.out = append(p.out, relationEnd)
	}
}

func (p *relationParser) restrictedRelation(kind Kind) error {
	for {
		err := p.alternative()
		if err == nil && p.accept('[') {
			err = p.terms('[', ']', "an architecture")
		}
		if err == nil {
			err = p.profiles()
		}
		switch {
		case err != nil || p.accept(',') || p.at == len(p.text):
			return err
		case !p.accept('|'):
			return errors.New(`expected "," or "|" after the package`)
		case !kind.IsDependency():
			return errors.New("this field cannot have alternatives")
		}
		p.out = append(p.out, " | "...)
	}
}

func (p *relationParser) profiles() (err error) {
	for err == nil && p.accept('<') {
		err = p.terms('<', '>', "a build profile")
	}
	return err
}

// terms reads a list of names that may be negated, whose opening bracket is read.
func (p *relationParser) terms(opening, closing byte, what string) error {
	p.out = append(p.out, ' ', opening)
	for {
		if p.accept('!') {
			p.out = append(p.out, '!')
		}
		name := p.take(isNameByte)
		if len(name) == 0 {
			return fmt.Errorf("expected %s, in a list that ends with %q", what, string(closing))
		}
		if p.out = appendLower(p.out, name); p.accept(closing) {
			p.out = append(p.out, closing)
			return nil
		}
		p.out = append(p.out, ' ')
	}
}
