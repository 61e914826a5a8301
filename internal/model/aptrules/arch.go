package aptrules

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"pault.ag/go/debian/dependency"

	"pkg-order/internal/util/glob"
	"pkg-order/pkg/control"
)

// An ArchPattern is the name of an architecture, a wildcard such as "linux-any", or a
// glob. apt holds it against an architecture's full name, ABI-libc-system-processor.
// So "arm*" and "any-arm" fit armhf, whose processor is arm, and "armh*" does not.
type ArchPattern struct {
	text     string
	fullName glob.Glob
}

// NewArchPattern compiles a pattern. A faulty one fits nothing.
func NewArchPattern(text string) ArchPattern {
	parts := strings.Split(text, "-")
	leftOut := []string{"base", "gnu", "linux"} // what a short name implies
	switch {
	case slices.Contains(parts, "any") || strings.Contains(text, "*"):
		leftOut = []string{"*", "*", "*"}
	case len(parts) == 1 && !glob.Is(text):
		return ArchPattern{text: text}
	case !glob.Is(text):
		parts = strings.Split(fullName(control.Arch(text)), "-")
	}
	for i, part := range parts {
		if part == "any" {
			parts[i] = "*"
		}
	}
	parts = append(leftOut[:max(0, partsInFullName-len(parts))], parts...)
	compiled, _ := glob.Compile(strings.Join(parts, "-"))
	return ArchPattern{text: text, fullName: compiled}
}

// Matches reports whether an architecture fits the pattern.
func (p ArchPattern) Matches(arch control.Arch) bool {
	if p.text == string(arch) {
		return true
	}
	return p.fullName != glob.Glob{} && p.fullName.Matches(fullName(arch))
}

const partsInFullName = 4

// fullName returns, for one, "eabihf-gnu-linux-arm" for armhf.
func fullName(arch control.Arch) string {
	tuple, err := dependency.ParseArch(strings.TrimPrefix(string(arch), "linux-"))
	if err != nil {
		return string(arch)
	}
	return strings.Join([]string{tuple.ABI, tuple.Libc, tuple.OS, tuple.CPU}, "-")
}

// ThisMachine returns Debian's name for the architecture of this program. apt takes its
// own in the same way where nothing else is said.
func ThisMachine() control.Arch {
	names := map[string]string{
		"386": "i386", "arm": "armhf", "mips64le": "mips64el", "mipsle": "mipsel", "ppc64le": "ppc64el",
	}
	return control.Arch(cmp.Or(names[runtime.GOARCH], runtime.GOARCH))
}
