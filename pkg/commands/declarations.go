package commands

import (
	"fmt"
	"strings"

	"pkg-order/internal/util/graph"
	"pkg-order/internal/util/prose"
)

// declarations is the DEPEND lines of one case, kept to refuse faulty ones.
type declarations struct {
	numbers map[string]int32
	nodes   []declaration
}

// A declaration is what is known of one name.
type declaration struct {
	name   string
	line   int // 0 if the name has no DEPEND yet
	needs  []int32
	needed bool // only then can its DEPEND close a circle
}

// number returns the place of a name in d.nodes, and adds it if it is new.
func (d *declarations) number(name string) int32 {
	if n, known := d.numbers[name]; known {
		return n
	}
	if d.numbers == nil {
		d.numbers = make(map[string]int32)
	}
	n := int32(len(d.nodes))
	d.numbers[name] = n
	d.nodes = append(d.nodes, declaration{name: name})
	return n
}

// declare records a DEPEND, unless it is the name's second or closes a circle.
func (d *declarations) declare(name string, needs []string, line int) error {
	owner := d.number(name)
	if first := d.nodes[owner].line; first != 0 {
		return fmt.Errorf("%s already has a DEPEND, on line %d", name, first)
	}
	d.nodes[owner].line = line
	for _, need := range needs {
		next := d.number(need)
		d.nodes[next].needed = true
		if back := d.chain(next, owner); len(back) > 0 {
			return fmt.Errorf("this DEPEND is circular: %s needs %s", name, strings.Join(back, ", which needs "))
		}
		d.nodes[owner].needs = append(d.nodes[owner].needs, next)
	}
	return nil
}

// chain returns the names by which one needs another, both included, if it does.
func (d *declarations) chain(from, to int32) []string {
	if !d.nodes[to].needed {
		return nil
	}
	path := graph.ShortestPath(from, to, func(n int32) []int32 { return d.nodes[n].needs })
	return prose.Map(path, func(n int32) string { return d.nodes[n].name })
}
