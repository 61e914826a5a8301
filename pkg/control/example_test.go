package control_test

import (
	"fmt"
	"log"
	"strings"

	"pkg-order/pkg/control"
)

func Example() {
	const index = `Package: wren
Version: 2.0
Depends: libwren(>2.0), mawk|gawk
Homepage: https://example.org/wren

Package: telnet
Version: 0.17
`
	list, err := control.Reader{}.Read(strings.NewReader(index), "Packages")
	if err != nil {
		log.Fatal(err)
	}
	list.Remove("telnet")
	for p := range list.All() {
		fmt.Println(p.Name, p.Version, p.Field("Homepage"))
		for relation := range p.Relations(control.Depends) {
			fmt.Println("depends on", relation)
		}
	}
	// Output:
	// wren 2.0 https://example.org/wren
	// depends on libwren (>= 2.0)
	// depends on mawk | gawk
}
