package acceptance

import (
	"bytes"
	"compress/gzip"
	"crypto"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/pgptest"
	aptfiles "pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/report"
)

// A repository is a flat one with one package, and the host that uses it. A case
// changes it before it is published, or spoils its files afterwards.
type repository struct {
	// On the host. In the sources, @KEYRING stands for the path of the keyring.
	stanza  string            // the options of its source, as lines of a stanza
	lines   []string          // if set, the options of each line that names it, in place of a stanza
	keyring string            // the contents of that file
	suffix  string            // of that file's name
	host    map[string]string // more files

	debSums  []crypto.Hash // in the package's stanza
	listSums []crypto.Hash // in the Release file
	fields   string        // more for the Release file
	// misstate spoils a sum before the Release file is signed.
	misstate struct {
		file string
		hash crypto.Hash
	}
	signers []pgptest.Key
	detach  bool
	spoil   func(files map[string]string)
}

// A verdict is a part of our error, or else accepted.
type verdict string

const accepted verdict = ""

// A trustCase has our verdict for a host with apt 2, and for one with apt 3.
type trustCase struct {
	name       string // without a comma, which would get into the path of the keyring
	apt2, apt3 verdict
	change     func(*repository)
}

func surely(err error) {
	if err != nil {
		panic(err)
	}
}

func date(day pgptest.Days) string { return day.Time().UTC().Format(time.RFC1123) }

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	fmt.Fprint(w, text)
	surely(w.Close())
	return out.String()
}

func sumOf(hash crypto.Hash, text string) string {
	sum := hash.New()
	fmt.Fprint(sum, text)
	return fmt.Sprintf("%x", sum.Sum(nil))
}

func fieldOfHash(hash crypto.Hash) string {
	return strings.NewReplacer("-", "", "MD5", "MD5Sum").Replace(hash.String())
}

func (r repository) files() map[string]string {
	const deb = "a stand-in, which is only downloaded"
	stanza := fmt.Sprint("a 1; Filename: a.deb; Size: ", len(deb))
	for _, hash := range r.debSums {
		stanza += fmt.Sprintf("; %s: %s", fieldOfHash(hash), sumOf(hash, deb))
	}
	list := fixture.Index(stanza)
	files := map[string]string{"a.deb": deb, "Packages": list, "Packages.gz": gzipped(list)}
	release := "Label: a\nDate: " + date(-20) + "\n" + strings.TrimPrefix(r.fields+"\n", "\n")
	for _, hash := range r.listSums {
		release += fieldOfHash(hash) + ":\n"
		for _, name := range []string{"Packages", "Packages.gz"} {
			sum := sumOf(hash, files[name])
			if r.misstate.file == name && r.misstate.hash == hash {
				sum = sumOf(hash, "another list")
			}
			release += fmt.Sprintf(" %s %d %s\n", sum, len(files[name]), name)
		}
	}
	delete(files, "Packages") // as in Debian, it is named but not there
	if r.detach {
		files["Release"] = release
		files["Release.gpg"] = pgptest.Detached(release, r.signers...)
	} else {
		files["InRelease"] = pgptest.Inline(release, r.signers...)
	}
	if r.spoil != nil {
		r.spoil(files)
	}
	return files
}

// publish makes a host that uses the repository at an address. It has the files
// in "www" to be served, and in "fetched" as an update leaves them.
func (r repository) publish(h aptHost, address string) {
	for name, text := range r.files() {
		h.write("www/"+name, text)
		h.write("fetched/"+strings.TrimPrefix(address, "http://")+"_"+name, text)
	}
	// apt looks for a keyring on this machine, and we look under the root.
	keyring := h.dir + "/vendor" + r.suffix
	h.write("vendor"+r.suffix, r.keyring)
	h.write(keyring, r.keyring)
	h.write("etc/apt/trusted.gpg.d/empty.gpg", "")
	for name, text := range r.host {
		h.write(name, text)
	}
	fill := strings.NewReplacer("@URL", address, "@KEYRING", keyring).Replace
	if r.lines == nil {
		h.write("etc/apt/sources.list.d/a.sources", fill("Types: deb\nURIs: @URL\nSuites: /\n"+r.stanza+"\n"))
		return
	}
	var lines string
	for _, options := range r.lines {
		lines += fill("deb [" + options + "] @URL /\n")
	}
	h.write("etc/apt/sources.list.d/a.list", lines)
}

// ourFault returns why we would not plan to fetch the package, if the host had this apt.
func (h aptHost) ourFault(apt string) error {
	h.write("var/lib/dpkg/status", fixture.Status(apt))
	lists, err := h.readFetched()
	if err != nil {
		return err
	}
	for p := range lists.Offered.All() {
		return lists.Origin(p).Unproven
	}
	return errors.New("nothing is on offer")
}

// aptsFault returns what apt says, unless it downloads the package.
func (h aptHost) aptsFault() string {
	said := h.aptUpdate()
	said += h.ask("sh", "-c", "apt-get -q download a --allow-unauthenticated "+aptOnLoopback+" 2>&1 || :")
	if _, err := os.Stat(filepath.Join(h.dir, "a_1_amd64.deb")); err == nil {
		return ""
	}
	return said
}

// update runs the script that fetches the host's lists, which may fail for some.
func (h aptHost) update() string {
	h.t.Helper()
	system, err := aptfiles.Read(h.dir, aptfiles.Options{})
	surely(err)
	suites, err := system.Suites()
	surely(err)
	var script bytes.Buffer
	surely(report.WriteUpdate(&script, suites, filepath.Join(h.dir, "fetched")))
	command := exec.Command("sh")
	command.Stdin, command.Env = &script, append(os.Environ(), "no_proxy=127.0.0.1")
	output, _ := command.CombinedOutput()
	return string(output)
}

func (h aptHost) readFetched() (*aptfiles.Lists, error) {
	options := aptfiles.Options{Lists: filepath.Join(h.dir, "fetched"), Reader: control.Reader{Lean: true}}
	system, err := aptfiles.Read(h.dir, options)
	surely(err)
	return system.ReadLists()
}

// serve offers the host's directory "www", and returns its address.
func (h aptHost) serve() string {
	server := httptest.NewServer(http.FileServer(http.Dir(filepath.Join(h.dir, "www"))))
	h.t.Cleanup(server.Close)
	return server.URL
}

const (
	aptOnLoopback = "-o APT::Sandbox::User=root -o Acquire::http::Proxy=DIRECT"
	sequoiaPolicy = "etc/crypto-policies/back-ends/apt-sequoia.config"
)

// aptUpdate runs "apt-get update", which may fail for some sources.
func (h aptHost) aptUpdate() string {
	h.write("var/lib/apt/lists/partial/empty", "")
	// apt looks for a policy on this machine, unless it is told of the root's.
	const policy = `[ ! -e ` + sequoiaPolicy + ` ] || export APT_SEQUOIA_CRYPTO_POLICY="$PWD/` + sequoiaPolicy + `"; `
	return h.ask("sh", "-c", policy+"apt-get -q update -o Acquire::Languages=none "+aptOnLoopback+" 2>&1 || :")
}

// aptsInMakeTest is for how many cases "make test" asks apt. "make against-apt-root" asks for all.
const aptsInMakeTest = 10

func TestRootTrustsWhatAptDoes(t *testing.T) {
	isApt3 := newAptHost(t).aptVersion().Compare("3.0") >= 0
	vendor := pgptest.New(pgptest.Spec{})
	cases := trustCases(vendor)
	turns := rand.New(rand.NewPCG(*firstSeed, 0)).Perm(len(cases))
	for i, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			h := newAptHost(t)
			address := h.serve()
			r := usualRepository(vendor)
			c.change(&r)
			r.publish(h, address)
			for apt, want := range map[string]verdict{"apt 2.6.1": c.apt2, "apt 3.0.4": c.apt3} {
				err := h.ourFault(apt)
				if (err == nil) != (want == accepted) || !strings.Contains(fmt.Sprint(err), string(want)) {
					t.Errorf("with %s: got %v, want %q", apt, err, want)
				}
				if err != nil && !strings.Contains(err.Error(), ": "+address+" /") {
					t.Errorf("with %s: the source is not named in: %v", apt, err)
				}
			}
			if *debianRoot != "" || turns[i] < aptsInMakeTest {
				c.compareWithApt(h, isApt3)
			}
		})
	}
}

func (c trustCase) compareWithApt(h aptHost, isApt3 bool) {
	ours, differences := c.apt2, differencesFromApt2
	if isApt3 {
		ours, differences = c.apt3, differencesFromApt3
	}
	isMeant := slices.Contains(differences, c.name)
	fault := h.aptsFault()
	if differs := (fault == "") != (ours == accepted); differs != isMeant {
		h.t.Errorf("our verdict is %q; is a difference meant: %t; apt's fault is %q", ours, isMeant, fault)
	}
}

func usualRepository(vendor pgptest.Key) repository {
	return repository{
		stanza: "Signed-By: @KEYRING", keyring: vendor.Armored(), suffix: ".asc",
		debSums: []crypto.Hash{crypto.SHA256}, listSums: []crypto.Hash{crypto.SHA256},
		signers: []pgptest.Key{vendor},
	}
}
