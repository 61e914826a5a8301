package order_test

import (
	"fmt"
	"log"

	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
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
	incoming.Remove("wren")

	result, err := order.Run(incoming, installed, order.Options{
		Policies: check.Policies{check.Depends: check.Mark, check.Loops: check.Ignore},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Outcome)
	for _, finding := range result.Findings {
		fmt.Println(finding.Message)
	}
	for _, step := range result.Plan.Steps {
		fmt.Println(step.Action, len(step.Packages), "packages")
	}
	// Output:
	// partial
	// wren-dev 2.0-1 depends on wren (= 2.0-1): wren is neither installed nor offered
	// install 2 packages
}
