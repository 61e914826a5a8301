package resolve_test

import (
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// hasOrder plans an end state as a plain list.
func (z puzzle) hasOrder(end []*control.Package) bool {
	coming, options := &control.List{}, order.Options{Arch: "amd64", Keep: z.options.Keep}
	for _, p := range end {
		if slices.Contains(z.offered, p) {
			coming.Add(p)
		}
	}
	for _, old := range z.installed {
		if inSlot(end, old) == nil {
			options.Remove = append(options.Remove, old.Name+":"+string(old.Architecture))
		}
	}
	result, err := order.Run(coming, z.status, options)
	return err == nil && result.Outcome == order.OK
}

func TestWithoutAnOrderTheNextBestIsChosen(t *testing.T) {
	t.Parallel()
	detours := 0
	for seed := range *systems {
		z, slots := randomPuzzle(seed)
		if slots == nil {
			continue
		}
		result, err := order.Run(z.repository, z.status, z.options)
		if err != nil {
			t.Fatal(err)
		}
		lacksOrder := func(f job.Finding) bool { return f.Kind == job.NoOrder || f.Kind == job.KeptBack }
		isSecondBest := strings.Contains(strings.Join(result.Notes, ""), "first choice")
		if !isSecondBest && !slices.ContainsFunc(result.Findings, lacksOrder) {
			continue
		}
		detours++
		var got []int
		if result.Outcome == order.OK {
			got = z.cost(z.end(result.Packages, result.Removals))
		}
		want := z.best(slots, z.hasOrder)
		if !slices.Equal(got, want) {
			t.Errorf("seed %d costs %v, want %v: %v", seed, got, want, z)
		}
	}
	if t.Log(detours, "first choices had no order"); detours == 0 {
		t.Error("nothing was compared")
	}
}
