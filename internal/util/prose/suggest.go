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

// IsNear reports whether [Suggest] might offer known for name.
func IsNear(name, known string) bool { return edits(name, known, mostEdits(name)) <= mostEdits(name) }

func mostEdits(name string) int { return 1 + min(len(name)/4, 2) }

// edits returns how far apart two names are, or any number above most.
func edits(name, known string, most int) int {
	if len(known) > len(name)+most || len(known) < len(name)-most {
		return most + 1
	}
	count := levenshtein.ComputeDistance(name, known)
	if count == 2 && slices.Equal(sortedBytes(name), sortedBytes(known)) {
		return 1 // two letters are swapped
	}
	return count
}

func sortedBytes(text string) []byte { return slices.Sorted(slices.Values([]byte(text))) }

// similarNames returns the names that are fewest edits away, if that is few.
func similarNames(name string, names iter.Seq[string]) (similar []string) {
	fewest := mostEdits(name)
	for known := range names {
		count := edits(name, known, fewest)
		if count < fewest {
			fewest = count
			similar = nil
		}
		if count == fewest && !slices.Contains(similar, known) {
			similar = append(similar, known)
		}
	}
	return similar
}
