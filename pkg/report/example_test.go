package report_test

import (
	"fmt"
	"log"
	"os"

	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

func Example() {
	sources := order.Sources{Operands: []string{"../../testdata/example/Packages", "../../testdata/example/status"}}
	incoming, installed, err := sources.Read(order.CheckAndOrder)
	if err != nil {
		log.Fatal(err)
	}
	result, err := order.Run(incoming, installed, order.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := report.Write(os.Stdout, result, report.Text); err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Summary(result))
	// Output:
	// wren-data
	// libwren
	// # break: wren pre-depends on libwren (>= 2.0)
	// wren
	// wren-dev
	// 4 packages to install in 2 installments
}
