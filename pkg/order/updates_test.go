package order_test

import (
	"fmt"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/order"
)

func TestASuiteOfUpdatesAsAPlainListPointsToAnUpgrade(t *testing.T) {
	var index strings.Builder
	for i := range 60 {
		fmt.Fprintf(&index, "tool%d 2; Depends: elsewhere\n", i)
	}
	for installed, wantsNote := range map[string]bool{"tool7 1": true, "unrelated 1": false} {
		options := order.Options{Spell: fixture.Flags}
		result, err := order.Run(fixture.New(index.String()), fixture.Installed(installed), options)
		if err != nil {
			t.Fatal(err)
		}
		notes := strings.Join(result.Notes, "\n")
		if strings.Contains(notes, "--upgrade takes only the upgrades") != wantsNote {
			t.Errorf("with %s installed, the notes are %q", installed, notes)
		}
	}
}
