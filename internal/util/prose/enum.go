package prose

import (
	"fmt"
	"slices"
	"strings"
)

// Name returns the name of an enumerated value, given the names in value order.
func Name[E ~uint8](names []string, value E) string {
	if int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprintf("unknown(%d)", uint8(value))
}

// Parse sets value to the one that has the given name, in any case. An empty
// entry in names stands for a value that cannot be asked for.
func Parse[E ~uint8](names []string, name []byte, value *E) error {
	for i, known := range names {
		if known != "" && len(known) == len(name) && strings.EqualFold(known, string(name)) {
			*value = E(i)
			return nil
		}
	}
	choices := slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == "" })
	return fmt.Errorf("%s is not one of %s", Excerpt(name), strings.Join(choices, ", "))
}
