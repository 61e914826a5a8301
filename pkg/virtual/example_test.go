package virtual_test

import (
	"fmt"
	"log"
	"slices"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

func Example() {
	const index = `Package: aviary
Version: 1
Depends: bird (>= 2)

Package: wren
Version: 9
Provides: bird

Package: robin
Version: 1
Provides: bird (= 2)
`
	list, err := control.Reader{}.Read(strings.NewReader(index), "Packages")
	if err != nil {
		log.Fatal(err)
	}
	packages := slices.Collect(list.All())
	aviary := packages[0]
	names := virtual.NewIndex(packages)
	rules := virtual.Rules{Native: "amd64"}
	for relation := range aviary.Relations(control.Depends) {
		for alt := range relation.Alternatives() {
			for answer := range names.Answers(alt.Name) {
				fmt.Println(answer.Package.Name, rules.Judge(aviary, control.Depends, alt, answer) == virtual.Match)
			}
		}
	}
	// Output:
	// wren false
	// robin true
}
