package dpkg_test

import (
	"testing"

	"pkg-order/internal/model/dpkg"
	"pkg-order/pkg/control"
)

func TestTraitsOfReleasedVersions(t *testing.T) {
	for version, want := range map[control.Version][3]bool{ // zstd, Essential, unconfigured
		"":                  {true, true, true},
		"1.18.4ubuntu1.6":   {false, false, true},
		"1.18.4ubuntu1.7":   {true, false, true},
		"1.18.24ubuntu1":    {false, false, true},
		"1.19.0.5ubuntu2.4": {true, false, true},
		"1.19.8":            {false, false, true},
		"1.20.13":           {false, true, true},
		"1.21.1ubuntu2.3":   {true, true, true},
		"1.21.17":           {false, true, true},
		"1.21.22":           {true, true, true},
		"1.22.22":           {true, true, true},
		"1.23.11":           {true, true, false},
	} {
		got := dpkg.Of(version)
		if [3]bool{got.ReadsZstd, got.DeconfiguresEssential, got.DeconfiguresUnconfigured} != want {
			t.Errorf("dpkg %q: got %+v, want %v", version, got, want)
		}
	}
}
