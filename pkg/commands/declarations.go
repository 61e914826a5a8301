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

type declaration struct {
	name   string
	line   int // 0 if the name has no DEPEND yet
	needs  []int32
	needed bool
}

func (d *declarations) number(name string) int32 {
	if _, known := d.numbers[name]; !known {
		if d.numbers == nil {
			d.numbers = make(map[string]int32)
		}
		d.numbers[name] = int32(len(d.nodes))
		d.nodes = append(d.nodes, declaration{name: name})
	}
	return d.numbers[name]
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
		if d.nodes[owner].needed {
			if path := graph.ShortestPath(next, owner, func(n int32) []int32 { return d.nodes[n].needs }); path != nil {
				names := prose.Map(path, func(n int32) string { return d.nodes[n].name })
				return fmt.Errorf("this DEPEND is circular: %s needs %s", name, strings.Join(names, ", which needs "))
			}
		}
		d.nodes[owner].needs = append(d.nodes[owner].needs, next)
	}
	return nil
}
