package fork_test

import (
	"fmt"

	"pkg-order/internal/util/fork"
)

func ExampleWays() {
	var ways fork.Ways
	for again := true; again; again = ways.Next() {
		if ways.Either() {
			fmt.Println("left", ways.Pick(3))
		} else {
			fmt.Println("right", ways.Pick(1))
		}
	}
	// Output:
	// left 0
	// left 1
	// left 2
	// right 0
}
