package build

// only returns, as a new slice, the items that pass a test.
func only[T any](items []T, passes func(T) bool) (kept []T) {
	for _, item := range items {
		if passes(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// without returns, as a new slice, the items but one.
func without[T comparable](items []T, unwanted T) []T {
	return only(items, func(item T) bool { return item != unwanted })
}

// falseFirst and trueFirst compare two items by a property of each.
func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

func trueFirst(a, b bool) int { return falseFirst(b, a) }
