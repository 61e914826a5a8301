package acceptance

import (
	"archive/tar"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/situation"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

var mutants = flag.Int("mutants", 15,
	"how many .deb files with random faults go through dpkg, after three times as many with one listed fault")

// A mutation changes a sound .deb file, in a way that dpkg may or may not mind.
type mutation struct {
	name  string
	apply func(*handDeb)
}

func replaced(old, new string) mutation {
	return mutation{fmt.Sprintf("%q for %q", new, old), func(d *handDeb) {
		d.control = strings.Replace(d.control, old, new, 1)
	}}
}

func added(line string) mutation { return replaced("Maintainer:", line+"\nMaintainer:") }

func controlFile(name, text string) mutation {
	return mutation{fmt.Sprintf("%s is %q", name, text), func(d *handDeb) {
		d.others = append(d.others, entry{Header: tar.Header{Name: name}, text: text})
	}}
}

func shipped(header tar.Header) mutation {
	return mutation{fmt.Sprintf("ships %.20q of type %q", header.Name, header.Typeflag), func(d *handDeb) {
		d.payload = append(d.payload, entry{Header: header})
	}}
}

// respellings has, for each part of the sound control file, what may stand in its place.
var respellings = map[string][]string{
	"Package: wren": {
		"Package: Wren", "Package: w", "Package: wren_2", "Package: wr en", "Package: .wren",
		"\ufeffPackage: wren", "\nPackage: wren", " Package: wren", "package : wren",
	},
	"Version: 1.0-1": {
		"Version: v1.0", "Version: 1.0-", "Version: 1_0", "Version: 1:1:0", "Version: 1:1-1:1",
		"Version:\n 1.0", "Version: 1.0\nRevision: 3", "Version: 1.0\r",
	},
	"Architecture: amd64": {
		"Architecture:", "Homepage: none", "Architecture: any", "Architecture: x86_64", "Architecture: all",
		"Architecture: AMD64", "Architecture: amd64 i386", "Architecture:\n amd64",
	},
	"Depends: a, b (>= 1)": {
		"Depends: a,", "Depends: a,, b", "Depends:\n a", "Depends: a,\n b", "Depends:",
		"Depends: a (>= v1)", "Depends: a (1)", "Depends: a (<1)",
		"Depends: a:x86_64", "Depends: a:any | B", "#Depends: a,\n b,", "Depends: a,\n# b\n c",
	},
	" and more\n": {
		" and more", " \n more\n", " more\n \n", " more\n\n\n", " more\n\n more\n", " more\n\nHomepage: x\n",
		"\tmore\n", " more\n ", " m\xf6re\n",
	},
}

var additions = []string{
	"Status: install ok installed", "Config-Version: 1", "Triggers-Pending: a",
	"Enhances: a (", "Enhances: a", "Recommended: a,", "Provides: a (>= 1)",
	"Size: 12K", "Size:", "Size: 12 K\nFilename: a", "Filename: a\n b", "SHA256: a\n b", "Installed-Size: 1 MB",
	"Binary: a\nFormat: 1", "Source: a b", "Conffiles: /etc/a",
	"# a comment", "#comment: x", "X: y", "-X: y", "Größe: 3",
	"Priority: high", "Priority: optionally", "Essential: YES", "Multi-Arch: Same",
}

var otherMutations = []mutation{
	{"CRLF", func(d *handDeb) { d.control = strings.ReplaceAll(d.control, "\n", "\r\n") }},
	{"odd dates", func(d *handDeb) { d.date = "today" }},

	controlFile("conffiles", "/opt/wren\n"),
	controlFile("conffiles", "/opt/wren"),
	controlFile("conffiles", "opt/wren\n"),
	controlFile("conffiles", "\n/etc/absent \r\n"),
	controlFile("conffiles", "remove-on-upgrade /etc/old\n"),
	controlFile("conffiles", "remove-on-upgrade /opt/wren\n"),
	controlFile("conffiles", "# none\n"),
	controlFile("triggers", " # none\nactivate-noawait a_b\ninterest /opt\n"),
	controlFile("triggers", "activate a"),
	controlFile("triggers", "interest a_b\n"),
	controlFile("triggers", "run a\n"),
	controlFile("md5sums", "nonsense"),
	controlFile("postinst", "#!/bin/sh\r\n"),
	controlFile("sub/file", ""),
	controlFile("sub.d/file", ""),
	controlFile(strings.Repeat("n", 101), ""),

	shipped(tar.Header{Name: "./opt/pax", Format: tar.FormatPAX, PAXRecords: map[string]string{"comment": "x"}}),
	shipped(tar.Header{Name: "./opt/new\nline"}),
	shipped(tar.Header{Name: "/opt/" + strings.Repeat("n", 246)}),
	shipped(tar.Header{Name: "opt/" + strings.Repeat("n", 247)}),
	shipped(tar.Header{Name: "./opt/hard", Typeflag: tar.TypeLink, Linkname: "./opt/wren"}),
	shipped(tar.Header{Name: "./opt/hard", Typeflag: tar.TypeLink, Linkname: "./opt/absent"}),
	shipped(tar.Header{Name: "./opt/pipe", Typeflag: tar.TypeFifo}),
	shipped(tar.Header{Name: "./opt/odd", Typeflag: tar.TypeCont}),
	shipped(tar.Header{Name: "./opt/wren"}),
}

var packings = []packing{
	// as the name says
	{".gz", "gzip", ""}, {".xz", "xz", ""}, {".zst", "zstd", ""}, {".bz2", "bzip2", ""}, {".lzma", "lzma", ""},
	// with an odd name, or not as it says
	{".lz", "", ""}, {".gz/", "gzip", ""}, {".gz", "", ""}, {".xz", "gzip", ""}, {"", "gzip", ""},
	// with an odd end
	{".gz", "gzip", "\x00\x00\x00"}, {".gz", "gzip", "junk"}, {".xz", "xz", "junk"}, {".gz", "gzip", cutOff},
}

func mutations() []mutation {
	all := slices.Clone(otherMutations)
	for old, news := range respellings {
		for _, text := range news {
			all = append(all, replaced(old, text))
		}
	}
	for _, line := range additions {
		all = append(all, added(line))
	}
	for _, version := range []string{"2.1\nmore\n", "2.0", "3.0\n", "2.0\r\n"} {
		all = append(all, mutation{"format " + version, func(d *handDeb) { d.format = version }})
	}
	for _, name := range []string{"_gpgorigin", "signature", "control.tar"} {
		all = append(all, mutation{"a member " + name, func(d *handDeb) { d.between = name }})
	}
	for part, name := range []string{"control", "data"} {
		for _, p := range packings {
			all = append(all, mutation{fmt.Sprintf("%s packed %q", name, p), func(d *handDeb) { d.packings[part] = p }})
		}
	}
	slices.SortStableFunc(all, func(a, b mutation) int { return strings.Compare(a.name, b.name) })
	return all
}

// typo inserts, replaces or drops a byte of the control file.
func typo(random *rand.Rand) mutation {
	const likely = " \n\n\t\r\f:,|()<=>#-_.+~a0A\xe9"
	place := random.Float64()
	drop := random.IntN(2)
	from := random.IntN(len(likely))
	text := likely[from : from+random.IntN(2)]
	return mutation{"a typo", func(d *handDeb) {
		at := int(place * float64(len(d.control)))
		d.control = d.control[:at] + text + d.control[at+drop:]
	}}
}

func TestADebPassesExactlyIfDpkgTakesIt(t *testing.T) {
	t.Parallel()
	all := mutations()
	for _, i := range rand.New(rand.NewPCG(*firstSeed, 0)).Perm(len(all))[:min(len(all), 3**mutants)] {
		t.Run(all[i].name, func(t *testing.T) { judgeDeb(t, all[i]) })
	}
	for seed := *firstSeed; seed < *firstSeed+uint64(*mutants); seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		chosen := []mutation{typo(random), typo(random), all[random.IntN(len(all))], all[random.IntN(len(all))]}
		first := random.IntN(2)
		count := 1 + random.IntN(3)
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { judgeDeb(t, chosen[first:first+count]...) })
	}
}

func judgeDeb(t *testing.T, changes ...mutation) {
	t.Parallel()
	deb := soundDeb()
	host := situation.NewHost(t, "")
	for _, m := range changes {
		m.apply(deb)
	}
	host.Write("wren.deb", deb.bytes(t))
	output, refused := host.Command("sh", "-c", "$DPKG --force-depends --install wren.deb").CombinedOutput()

	options := job.Options{
		Arch:     "amd64",
		Files:    job.FileOptions{ReadPayloads: true},
		Policies: job.Policies{job.DependsPass: job.Ignore},
	}
	list, err := control.ReadFile(host.Dir + "/wren.deb")
	result, runErr := order.Run(list, nil, options)
	if runErr != nil {
		t.Fatal(runErr)
	}
	passes := err == nil && result.Outcome == order.OK && result.Unregistered == nil
	if passes != (refused == nil) {
		t.Fatalf("%q\nwe say %v %v; dpkg says\n%s", deb.control, err, result.Findings, output)
	}
	if !passes {
		return
	}
	query := host.Command("dpkg-query", "--admindir=root/var/lib/dpkg", "--show", "--showformat=${Package} ${Version}")
	installed, err := query.Output()
	name, version, _ := strings.Cut(string(installed), " ")
	p := result.Packages[0]
	if err != nil || p.Name != name || p.Version.Compare(control.Version(version)) != 0 {
		t.Errorf("%q\nwe read %s %s, and dpkg %s (%v)", deb.control, p.Name, p.Version, installed, err)
	}
}

func TestZstdNeedsADpkgThatReadsIt(t *testing.T) {
	t.Parallel()
	deb := soundDeb()
	host := situation.NewHost(t, "")
	deb.control = "Package: wren\nVersion: 1\nArchitecture: all\n"
	deb.packings[1] = packing{".zst", "zstd", ""}
	host.Write("wren.deb", deb.bytes(t))
	for _, c := range []struct{ installed, offered, marked string }{
		{"dpkg 1.21.22", "", ""},
		{"dpkg 1.20.13", "", "wren"},
		{"dpkg 1.20.13", "dpkg 1.21.22", ""},
		{"dpkg 1.20.13\nold 1", "dpkg 1.21.22; Breaks: old", "dpkg wren"},
	} {
		incoming, err := control.ReadFile(host.Dir + "/wren.deb")
		if err != nil {
			t.Fatal(err)
		}
		incoming.Merge(fixture.New(c.offered))
		result, err := order.Run(incoming, fixture.Installed(c.installed), job.Options{})
		if err != nil || fixture.Names(result.Marked) != c.marked || result.Outcome == order.Stopped {
			t.Errorf("%+v: got %+v, %v", c, result, err)
		}
	}
}
