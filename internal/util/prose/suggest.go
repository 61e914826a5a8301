package prose

import (
	"iter"
	"slices"

	"github.com/agnivade/levenshtein"
)

// Suggest returns "; did you mean a or b?" for a name that is not among the names,
// or "" if none is near.
func Suggest(name string, names iter.Seq[string]) string {
	similar := similarNames(name, names)
	if len(similar) == 0 || similar[0] == name {
		return ""
	}
	return "; did you mean " + Either(similar[:min(len(similar), 3)]) + "?"
}

// similarNames returns the names that are fewest edits away, if that is few.
func similarNames(name string, names iter.Seq[string]) (similar []string) {
	fewest := 1 + min(len(name)/4, 2)
	for known := range names {
		if len(known) > len(name)+fewest || len(known) < len(name)-fewest {
			continue
		}
		edits := levenshtein.ComputeDistance(name, known)
		if edits == 2 && slices.Equal(slices.Sorted(slices.Values([]byte(name))), slices.Sorted(slices.Values([]byte(known)))) {
			edits = 1 // two letters are swapped
		}
		if edits < fewest {
			fewest, similar = edits, nil
		}
		if edits == fewest && !slices.Contains(similar, known) {
			similar = append(similar, known)
		}
	}
	return similar
}
