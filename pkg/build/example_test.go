package build_test

import (
	"context"
	"fmt"
	"log"

	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

func Example() {
	sources, err := control.Reader{}.ReadSources("../../testdata/building/Sources")
	if err != nil {
		log.Fatal(err)
	}
	binaries, err := control.ReadFile("../../testdata/building/Packages")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := build.Order(context.Background(), sources, binaries, job.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for i, wave := range plan.Waves {
		for _, b := range wave.Builds {
			fmt.Println("wave", i+1, b.Source.Name)
			for _, old := range b.Old {
				fmt.Println("  with the old", old.Name, old.Version)
			}
		}
	}
	// Output:
	// wave 1 moss
	// wave 1 twig
	//   with the old quill 3.0-1
	// wave 2 quill
	// wave 2 wren
	// wave 3 wren-doc
}
