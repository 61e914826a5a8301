package acceptance

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

func TestRootHasAptsAddressesOnOddHosts(t *testing.T) {
	compareAddresses(oddHost(t, rand.New(rand.NewPCG(*firstSeed, 0))))
}

func TestRootHasAptsAddressesOnDebian(t *testing.T) { compareAddresses(debianHost(t)) }

// compareAddresses compares the address of every candidate.
func compareAddresses(h aptHost) {
	system, lists := h.read("")
	result, err := order.Run(nil, nil, order.Options{Origins: lists})
	if err != nil {
		h.t.Fatal(err)
	}
	for p := range lists.Offered.All() {
		if lists.Origin(p).Standing == job.Candidate {
			result.Packages = append(result.Packages, p)
		}
	}
	var theirs []string
	for some := range slices.Chunk(result.Packages, 10000) {
		theirs = append(theirs, aptsAddresses(h, append([]string{"download"}, namesOn(system.Arch, some)...)...)...)
	}
	sameAddresses(h.t, result, theirs)
}

func TestRootUpgradeFetchesWhatAptDoesOnDebian(t *testing.T) {
	h := debianHost(t)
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

func namesOn(native control.Arch, packages []*control.Package) []string {
	return prose.Map(packages, func(p *control.Package) string { return p.NameOn(native) })
}

func aptsAddresses(h aptHost, args ...string) (addresses []string) {
	for line := range strings.Lines(h.ask("apt-get", append([]string{"-qq", "--print-uris", "--allow-unauthenticated"}, args...)...)) {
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
