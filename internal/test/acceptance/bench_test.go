package acceptance

import (
	"cmp"
	"os"
	"testing"

	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
)

// benchIndex reads the index that PKG_ORDER_INDEX names, or else a small one.
func benchIndex(b *testing.B) *control.List {
	path := cmp.Or(os.Getenv("PKG_ORDER_INDEX"), "../../../testdata/scenarios/server-11-to-12/Packages.xz")
	list, err := control.Reader{Lean: true}.ReadFiles(path)
	if err != nil {
		b.Fatal(err)
	}
	return list
}

func survivors(b *testing.B, incoming *control.List) check.Survivors {
	policies := check.Policies{check.PreDepends: check.Mark, check.Depends: check.Mark}
	checker := check.New(incoming, nil, check.Options{Policies: policies})
	if _, err := checker.Run(); err != nil {
		b.Fatal(err)
	}
	return checker.Survivors()
}

func BenchmarkCheck(b *testing.B) {
	incoming := benchIndex(b)
	for b.Loop() {
		survivors(b, incoming)
	}
}

func BenchmarkPlan(b *testing.B) {
	s := survivors(b, benchIndex(b))
	for b.Loop() {
		if _, err := tsort.Sort(s, tsort.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkInstallable(b *testing.B) {
	repository := benchIndex(b)
	for b.Loop() {
		if _, err := resolve.Installable(repository, nil, resolve.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkUpgrade(b *testing.B) {
	s := readScenario(b, "../../../testdata/scenarios/server-11-to-12", ".xz")
	for b.Loop() {
		s.run(b)
	}
}
