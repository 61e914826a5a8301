package apt

import (
	"slices"

	"pkg-order/internal/util/lazy"
	"pkg-order/pkg/control"
)

// firstVariantApt is the first apt that knows APT::Architecture-Variants.
const firstVariantApt = "3.1.10"

// variantLevel is what sets a variant such as amd64v3 apart from its architecture.
var variantLevel = lazy.Regexp(`^(amd64|arm64)v[\d.]+$`)

// baseOf returns the architecture of the packages that are built for a variant.
func baseOf(variant control.Arch) control.Arch {
	return control.Arch(variantLevel().ReplaceAllString(string(variant), "$1"))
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
	return slices.DeleteFunc(variants, func(variant control.Arch) bool { return variant == arch || baseOf(variant) != arch })
}
