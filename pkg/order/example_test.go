package order_test

import (
	"context"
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

func ExampleSources_Run() {
	host := order.Sources{Root: "../apt/testdata/host"}
	result, err := host.Run(context.Background(), order.Options{Request: &order.Request{Install: []string{"engine"}}})
	if err == nil {
		err = result.Err()
	}
	if err != nil {
		log.Fatal(err)
	}
	for _, file := range result.Downloads() {
		fmt.Println(file.URL)
		fmt.Println(file.Package.SHA256)
	}
	// Output:
	// http://repo.example/debian/pool/engine_1.28.4_amd64.deb
	// ed9f6f25068608efd412958da4dfc19328ca3511251fa6d5f9c42baf230e32f8
}
