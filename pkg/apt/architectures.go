package apt

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// findArchitectures prefers apt's settings to dpkg's own record, as apt does.
func (s *System) findArchitectures() {
	setting := control.Arch(s.config.get("APT::Architecture").value)
	s.Arch = cmp.Or(s.options.Arch, setting, archOfStatus(s.Installed))
	if s.Arch == "" {
		s.Arch = s.archOfRoot()
	}
	for _, arch := range s.allArchs() {
		if arch.On(s.Arch) != s.Arch && !slices.Contains(s.Foreign, arch) {
			s.Foreign = append(s.Foreign, arch)
		}
	}
}

// allArchs may repeat an architecture, and have "all" among them.
func (s *System) allArchs() (archs []control.Arch) {
	if settings := s.config.list("APT::Architectures"); settings != nil {
		return prose.Map(settings, func(setting setting) control.Arch { return control.Arch(setting.value) })
	}
	if recorded := s.Installed.Architectures(); recorded != nil {
		return recorded
	}
	for p := range s.Installed.All() {
		if p.Status.State.Present() {
			archs = append(archs, p.Architecture)
		}
	}
	return archs
}

// archOfStatus returns the native architecture, if a status file shows it.
func archOfStatus(installed *control.List) control.Arch {
	recorded := installed.Architectures()
	if len(recorded) > 0 && findPresent(installed, "dpkg") == nil {
		return recorded[0] // dpkg writes the native one first
	}
	return virtual.NativeArch(nil, installed).On("")
}

// archOfRoot returns the one architecture of all lists, or else that of the status
// file for which the options have another.
func (s *System) archOfRoot() control.Arch {
	if archs := s.archsOfLists(); len(archs) == 1 {
		return archs[0]
	}
	if s.options.Installed == nil {
		return ""
	}
	own, _ := s.readStatusFile() // the root need not have one
	return archOfStatus(own)
}

var archInListName = regexp.MustCompile(`_binary-([^_]+)_Packages`)

// archsOfLists takes a variant for its architecture.
func (s *System) archsOfLists() []control.Arch {
	archs := prose.Map(s.lists.archsOfLists(s.inLists("")), baseOf)
	slices.Sort(archs)
	return slices.Compact(archs)
}

// archsOfLists leaves out "all".
func (r root) archsOfLists(dir string) (archs []control.Arch) {
	entries, _ := os.ReadDir(r.locate(dir)) // ReadLists reports a fault
	for _, entry := range entries {
		match := archInListName.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		arch := control.Arch(match[1])
		if arch != control.ArchAll && !slices.Contains(archs, arch) {
			archs = append(archs, arch)
		}
	}
	return archs
}

// lacksArch is the error for lists that cannot be read without an architecture.
func (s *System) lacksArch() error {
	return fmt.Errorf("nothing under %s shows the native architecture, so it must be named", s.root.dir)
}

// firstVariantApt is the first apt that knows APT::Architecture-Variants.
const firstVariantApt = "3.1.10"

// variantLevel is what sets a variant such as amd64v3 apart from its architecture.
var variantLevel = regexp.MustCompile(`^(amd64|arm64)v[\d.]+$`)

// baseOf returns the architecture of the packages that are built for a variant.
func baseOf(variant control.Arch) control.Arch {
	return control.Arch(variantLevel.ReplaceAllString(string(variant), "$1"))
}

// variantsOf returns the variants whose lists apt takes in place of those of an
// architecture, the best first.
func (s *System) variantsOf(arch control.Arch) (variants []control.Arch) {
	if s.aptVersion != "" && !s.aptIsAtLeast(firstVariantApt) {
		return nil
	}
	for _, setting := range s.config.list("APT::Architecture-Variants") {
		if setting.value != "auto" {
			variants = append(variants, control.Arch(setting.value))
			continue
		}
		// No file says what the processor can do, but apt's own lists show what it chose.
		seen := s.root.archsOfLists(s.config.path(listsDir))
		slices.Sort(seen)
		slices.Reverse(seen)
		variants = append(variants, seen...)
	}
	isUnrelated := func(variant control.Arch) bool { return variant == arch || baseOf(variant) != arch }
	return slices.DeleteFunc(variants, isUnrelated)
}
