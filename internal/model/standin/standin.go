// Package standin turns a source package into a binary one that depends on what
// its build needs, and conflicts with what that cannot have. Choosing and judging
// then treat a build like any installation.
package standin

import (
	"strings"

	"pkg-order/pkg/control"
)

// Prefix begins the name of a stand-in. Debian's bug tracker writes sources so,
// and no relation can name such a package.
const Prefix = "src:"

// BuildEssential is what every source needs without saying so.
const BuildEssential control.Relation = "build-essential"

// Is reports whether a package stands for a source.
func Is(p *control.Package) bool { return strings.HasPrefix(p.Name, Prefix) }

// A Builder is a machine that builds for the architecture Host.
type Builder struct {
	Native, Host control.Arch
	// OwnCompiler leaves the cross compiler to the user, as apt-get build-dep does.
	OwnCompiler bool
	// NeverNative, if set, names the packages that ":native" does not take.
	NeverNative func(name string) bool
}

// Package returns the stand-in of a source. It has the host's architecture, so
// that in a cross build its dependencies are for that one too.
func (b Builder) Package(s *control.Source, target control.Target) *control.Package {
	p := control.Package{Name: Prefix + s.Name, Version: s.Version, Architecture: b.Host, Filename: s.Filename}
	return p.WithRelations(control.RelationFields{
		control.Depends:   b.Needs(s, target),
		control.Conflicts: b.qualified(s.Relations(control.Conflicts, target)),
	})
}

// Needs returns the build dependencies of a source, with those that go without saying.
func (b Builder) Needs(s *control.Source, target control.Target) []control.Relation {
	needs := b.qualified(s.Relations(control.Depends, target))
	if b.Host == b.Native {
		return append(needs, BuildEssential)
	}
	native := ":" + control.Relation(b.Native)
	needs = append(needs, BuildEssential+native)
	if b.OwnCompiler {
		return needs
	}
	return append(needs, control.Relation(CrossTools(b.Host))+native)
}

// CrossTools names the package that is build-essential for a cross build.
func CrossTools(host control.Arch) string { return "crossbuild-essential-" + string(host) }

// qualified puts the architecture in place of ":native". Where that stays, it
// matches nothing.
func (b Builder) qualified(relations []control.Relation) []control.Relation {
	for i, relation := range relations {
		if strings.Contains(string(relation), ":"+string(control.ArchNative)) {
			relations[i] = Rewrite(relation, b.qualify)
		}
	}
	return relations
}

func (b Builder) qualify(alt control.Alternative) control.Alternative {
	isNeverNative := b.NeverNative != nil && b.NeverNative(alt.Name)
	if alt.Arch == control.ArchNative && !isNeverNative {
		alt.Arch = b.Native
	}
	return alt
}

// Rewrite changes each alternative of a relation.
func Rewrite(relation control.Relation, change func(control.Alternative) control.Alternative) control.Relation {
	var texts []string
	for alt := range relation.Alternatives() {
		texts = append(texts, change(alt).String())
	}
	return control.Relation(strings.Join(texts, " | "))
}
