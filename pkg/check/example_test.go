package check_test

import (
	"fmt"
	"log"

	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
)

func Example() {
	var incoming, installed control.List
	add := func(list *control.List, text string) {
		p, err := control.ParsePackage(text)
		if err != nil {
			log.Fatal(err)
		}
		list.Add(p)
	}
	add(&installed, "Package: libwren\nVersion: 1.4\nStatus: install ok installed")
	add(&incoming, "Package: wren\nVersion: 2.0\nDepends: libwren (>= 2.0)")
	add(&incoming, "Package: finch\nVersion: 1.0\nDepends: libwren")

	checker := check.New(&incoming, &installed, check.Options{Policies: check.Policies{check.Depends: check.Mark}})
	findings, err := checker.Run(check.Depends)
	if err != nil {
		log.Fatal(err)
	}
	for _, finding := range findings {
		fmt.Println(finding.Message)
	}
	for _, p := range checker.Survivors().Packages() {
		fmt.Println(p.Name, "survives")
	}
	// Output:
	// wren 2.0 depends on libwren (>= 2.0): 1.4 is installed, and no new version is offered
	// finch survives
}
