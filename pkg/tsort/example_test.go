package tsort_test

import (
	"fmt"
	"log"

	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/tsort"
)

func Example() {
	incoming, err := control.ReadFile("../../testdata/example/Packages")
	if err != nil {
		log.Fatal(err)
	}
	installed, err := control.ReadStatusFile("../../testdata/example/status")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := tsort.Sort(check.New(incoming, installed, check.Options{}).Survivors(), tsort.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range plan.Steps {
		for _, p := range step.Packages {
			fmt.Println(step.Installment, step.Action, p.Filename)
		}
	}
	// Output:
	// 1 install wren-data_2.0-1_all.deb
	// 1 install libwren_2.0-1_amd64.deb
	// 2 install wren_2.0-1_amd64.deb
	// 2 install wren-dev_2.0-1_amd64.deb
}
