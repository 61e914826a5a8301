package control

import (
	"fmt"
	"strings"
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

// reduce keeps the alternatives that concern a target, without their restrictions.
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

// restrictions reads the architecture list and the profile lists that may follow an alternative.
func (p *relationParser) restrictions() error {
	if p.accept('[') {
		if err := p.terms('[', ']', "an architecture"); err != nil {
			return err
		}
	}
	return p.profiles()
}

func (p *relationParser) profiles() error {
	for p.accept('<') {
		if err := p.terms('<', '>', "a build profile"); err != nil {
			return err
		}
	}
	return nil
}

// terms reads a list of names that may be negated, whose opening bracket is read.
func (p *relationParser) terms(opening, closing byte, what string) error {
	p.out = append(p.out, ' ', opening)
	for {
		if p.accept('!') {
			p.out = append(p.out, '!')
		}
		name := p.take(nameBytes)
		if len(name) == 0 {
			return fmt.Errorf("expected %s, in a list that ends with %q", what, string(closing))
		}
		p.out = appendLower(p.out, name)
		if p.accept(closing) {
			p.out = append(p.out, closing)
			return nil
		}
		p.out = append(p.out, ' ')
	}
}
