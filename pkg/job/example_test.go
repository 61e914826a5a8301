package job_test

import (
	"fmt"
	"log"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

func Example() {
	incoming, err := control.ReadFile("../../testdata/example/Packages")
	if err != nil {
		log.Fatal(err)
	}
	result, err := order.Run(incoming, nil, job.Options{
		Request: &job.Request{Install: []string{"wren-dev"}},
		Exclude: []string{"wren"},
		Spell:   func(option job.Option, values ...string) string { return strings.ToUpper(string(option)) },
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range result.Findings {
		remedy := f.Remedies()[0]
		fmt.Println(f.Kind, f.Package.Name, "-", remedy.Action, result.Spell(remedy.Option), remedy.Values)
	}
	// Output:
	// unmet wren-dev - unset EXCLUDE [wren]
}
