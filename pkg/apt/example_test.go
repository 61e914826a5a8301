package apt_test

import (
	"fmt"
	"log"

	"pkg-order/pkg/apt"
	"pkg-order/pkg/job"
)

func Example() {
	system, err := apt.Read("testdata/host", apt.Options{})
	if err != nil {
		log.Fatal(err)
	}
	lists, err := system.ReadLists()
	if err != nil {
		log.Fatal(err)
	}
	for p := range lists.Offered.All() {
		if origin := lists.Origin(p); origin.Standing == job.Candidate {
			fmt.Println("take", origin.Base+p.Filename)
		} else {
			fmt.Println("leave", p.Version, "because of", origin.Pin)
		}
	}
	// Output:
	// leave 1.29.0 because of testdata/host/etc/apt/preferences.d/engine:1
	// take http://repo.example/debian/pool/engine_1.28.4_amd64.deb
}
