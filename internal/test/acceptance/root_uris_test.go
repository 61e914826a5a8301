package acceptance

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

func TestRootHasAptsAddressesOnOddHosts(t *testing.T) {
	compareAddresses(oddHost(t, rand.New(rand.NewPCG(*firstSeed, 0))))
}

func TestRootHasAptsAddressesOnDebian(t *testing.T) { compareAddresses(debianHost(t)) }

// compareAddresses compares the addresses of up to 3,000 candidates. apt's time
// grows with the square of their number.
func compareAddresses(h aptHost) {
	system, lists := h.read("")
	result, err := order.Run(nil, nil, order.Options{Origins: lists})
	if err != nil {
		h.t.Fatal(err)
	}
	args := []string{"download"}
	for i, p := range slices.Collect(lists.Offered.All()) {
		if i%(1+lists.Offered.Len()/3000) == 0 && lists.Origin(p).Standing == job.Candidate {
			result.Packages, args = append(result.Packages, p), append(args, p.NameOn(system.Arch))
		}
	}
	sameAddresses(h.t, result, aptsAddresses(h, args...))
}

func TestRootUpgradeFetchesWhatAptDoesOnDebian(t *testing.T) {
	h := debianHost(t)
	// Across releases, the two choose differently.
	h.write("etc/apt/preferences", "Package: *\nPin: release n=/^(trixie|sid)$/\nPin-Priority: -1\n")
	defer h.write("etc/apt/preferences", "")
	options := order.Options{Request: &job.Request{Install: []string{"nginx"}, Upgrade: true}}
	incoming, installed, err := order.Sources{Root: h.dir, Reader: control.Reader{Lean: true}}.Load(&options)
	if err != nil {
		t.Fatal(err)
	}
	result, err := order.Run(incoming, installed, options)
	if err != nil {
		t.Fatal(err)
	}
	sameAddresses(t, result, aptsAddresses(h, "upgrade", "--with-new-pkgs", "--no-install-recommends", "nginx"))
}

func aptsAddresses(h aptHost, args ...string) (addresses []string) {
	args = append([]string{"-qq", "--print-uris", "--allow-unauthenticated"}, args...)
	for line := range strings.Lines(h.ask("apt-get", args...)) {
		addresses = append(addresses, strings.Split(line, "'")[1])
	}
	return addresses
}

func sameAddresses(t *testing.T, result *order.Result, theirs []string) {
	ours := strings.Fields(render(t, result, report.URIs))
	slices.Sort(ours)
	slices.Sort(theirs)
	if len(ours) != len(theirs) || len(ours) == 0 {
		t.Fatalf("got %d addresses, and apt %d", len(ours), len(theirs))
	}
	for i := range ours {
		if ours[i] != theirs[i] {
			t.Fatalf("got %s, and apt %s", ours[i], theirs[i])
		}
	}
	t.Logf("%d addresses are apt's", len(ours))
}
