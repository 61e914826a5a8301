package acceptance

import (
	"bytes"
	"compress/gzip"
	"crypto"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"pkg-order/internal/test/fixture"
	aptfiles "pkg-order/pkg/apt"
	"pkg-order/pkg/report"
)

// A repository is a flat one with one package. A case changes it before it is
// published, or spoils its files afterwards.
type repository struct {
	options string // of its source, as lines of a stanza
	fields  string // of its Release file
	hash    crypto.Hash
	keyring string // the contents of the file that Signed-By names, unless options has one
	suffix  string // of that file's name
	signers []testKey
	detach  bool
	spoil   func(files map[string]string)
}

type trustCase struct {
	name    string
	change  func(*repository)
	refusal string // part of our error, or "" if the repository is accepted
}

func date(days time.Duration) string { return time.Now().Add(days * day).UTC().Format(time.RFC1123) }

func edit(file, old, text string) func(map[string]string) {
	return func(files map[string]string) { files[file] = strings.Replace(files[file], old, text, 1) }
}

func dropFiles(names ...string) func(map[string]string) {
	return func(files map[string]string) {
		for _, name := range names {
			delete(files, name)
		}
	}
}

// trustCases takes the key of the usual repository, and one that the root trusts
// for all sources that name no keyring.
func trustCases(vendor, trusted testKey, usesSequoia bool) []trustCase {
	expired := newKey(func(c *packet.Config) { c.KeyLifetimeSecs = uint32(15 * day / time.Second) })
	small := newKey(func(c *packet.Config) { c.Algorithm, c.RSABits = packet.PubKeyAlgoRSA, 1024 })
	revoked, sub, revokedSub := newKey(nil), newKey(nil).withSubkey(), newKey(nil).withSubkey()
	surely(revoked.RevokeKey(packet.KeyCompromised, "", daysAgo(10)))
	surely(revokedSub.RevokeSubkey(&revokedSub.Subkeys[1], packet.KeyCompromised, "", daysAgo(10)))
	by := func(k testKey) func(*repository) {
		return func(r *repository) { r.keyring, r.signers = k.armored(), []testKey{k} }
	}
	inline := func(k testKey) string {
		return "Signed-By:\n " + strings.NewReplacer("\n\n", "\n .\n ", "\n", "\n ").Replace(strings.TrimSpace(k.armored()))
	}
	const trustedKeys, unknown = "Comment: no Signed-By", "may not use"
	forged, stale := edit("InRelease", "Label: a", "Label: b"), "Valid-Until: "+date(-1)
	withGpgv, withSequoia := map[bool]string{false: unknown}[usesSequoia], map[bool]string{true: "too weak"}[usesSequoia]
	return []trustCase{
		{"sound", func(*repository) {}, ""},
		{"a binary keyring", func(r *repository) { r.keyring, r.suffix = vendor.binary(), ".gpg" }, ""},
		{"the second key of a file", func(r *repository) { r.keyring = trusted.armored() + vendor.armored() }, ""},
		{"a binary keyring named .asc", func(r *repository) { r.keyring = vendor.binary() }, withGpgv},
		{"armor named .gpg", func(r *repository) { r.suffix = ".gpg" }, withGpgv},
		{"a missing keyring", func(r *repository) { r.options = "Signed-By: /nowhere.asc" }, "is missing"},
		{"a key in the source", func(r *repository) { r.options = inline(vendor) }, ""},
		{"another key in the source", func(r *repository) { r.options = inline(trusted) }, unknown},
		{"a trusted key", func(r *repository) { r.options, r.signers = trustedKeys, []testKey{trusted} }, ""},
		{"a key that is not trusted", func(r *repository) { r.options = trustedKeys }, unknown + "; if that key is the publisher's, add it"},
		{"a trusted key that is not the named one", func(r *repository) { r.signers = []testKey{trusted} }, unknown},
		{"a fingerprint", func(r *repository) { r.options, r.signers = "Signed-By: "+trusted.fingerprint(), []testKey{trusted} }, ""},
		{"another fingerprint", func(r *repository) { r.options, r.signers = "Signed-By: "+vendor.fingerprint(), []testKey{trusted} }, unknown},
		{"a fingerprint without subkeys", func(r *repository) {
			r.options, r.signers = "Signed-By: "+trusted.fingerprint()+"!", []testKey{trusted}
		}, unknown},
		{"an unknown signer first", func(r *repository) { r.signers = []testKey{sub, vendor} }, ""},
		{"an expired signer first", func(r *repository) { r.keyring, r.signers = r.keyring+expired.armored(), []testKey{expired, vendor} }, ""},
		{"a subkey", by(sub), ""},
		{"a revoked key", by(revoked), "revoked"},
		{"a revoked subkey", by(revokedSub), "revoked"},
		{"an expired key", by(expired), "key that has expired"},
		{"a small key", by(small), withSequoia},
		{"SHA-1", by(small.with(crypto.SHA1)), "weak hash SHA-1"},
		{"SHA-512", by(vendor.with(crypto.SHA512)), ""},
		{"a changed text", func(r *repository) { r.spoil = forged }, "does not match"},
		{"text before", func(r *repository) { r.spoil = edit("InRelease", "", "Label: b\n\n") }, "no Release file"},
		{"text after", func(r *repository) { r.spoil = func(f map[string]string) { f["InRelease"] += "Label: b\n" } }, "outside the signed text"},
		{"cut short", func(r *repository) { r.spoil = edit("InRelease", "-----END PGP SIGNATURE-----", "") }, "Release file for it"},
		{"detached", func(r *repository) { r.detach = true }, ""},
		{"detached and changed", func(r *repository) { r.detach, r.spoil = true, edit("Release", "Label: a", "Label: b") }, "does not match"},
		{"unsigned", func(r *repository) { r.detach, r.spoil = true, dropFiles("Release.gpg") }, "Release file for it"},
		{"no Release file", func(r *repository) { r.spoil = dropFiles("InRelease") }, "no Release file"},
		{"only MD5 sums", func(r *repository) { r.hash = crypto.MD5 }, "weak MD5Sum"},
		{"only SHA512 sums", func(r *repository) { r.hash = crypto.SHA512 }, ""},
		{"a changed list", func(r *repository) {
			r.spoil = func(f map[string]string) { f["Packages.gz"] = gzipped("Package: b\n") }
		}, "no Release file"},
		{"not yet expired", func(r *repository) { r.fields = "Valid-Until: " + date(1) }, ""},
		{"expired", func(r *repository) { r.fields = stale }, "expired on"},
		{"expired, unchecked", func(r *repository) { r.fields, r.options = stale, r.options+"\nCheck-Valid-Until: no" }, ""},
		{"expired, extended", func(r *repository) { r.fields, r.options = stale, r.options+"\nValid-Until-Min: 9000000" }, ""},
		{"too old for the source", func(r *repository) { r.options += "\nValid-Until-Max: 60" }, "expired on"},
		{"an expiry that is no date", func(r *repository) { r.fields = "Valid-Until: soon" }, "not a date"},
		{"from the future", func(r *repository) { r.fields = "Date: " + date(1) }, "not valid until"},
		{"trusted and unsigned", func(r *repository) { r.options, r.detach, r.spoil = "Trusted: yes", true, dropFiles("Release.gpg") }, ""},
		{"trusted and changed", func(r *repository) { r.options, r.spoil = r.options+"\nTrusted: yes", forged }, ""},
		{"trusted without Release", func(r *repository) { r.options, r.spoil = "Trusted: yes", dropFiles("InRelease") }, ""},
		{"trusted with MD5 sums", func(r *repository) { r.options, r.hash = r.options+"\nTrusted: yes", crypto.MD5 }, ""},
		{"trusted and expired", func(r *repository) { r.options, r.fields = r.options+"\nTrusted: yes", stale }, "expired on"},
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	fmt.Fprint(w, text)
	surely(w.Close())
	return out.String()
}

func (r repository) files() map[string]string {
	list := fixture.Index("a 1; Filename: a.deb; Size: 1")
	files := map[string]string{"Packages.gz": gzipped(list)}
	release := "Label: a\nDate: " + date(-20) + "\n" + strings.TrimPrefix(r.fields+"\n", "\n")
	release += strings.NewReplacer("-", "", "MD5", "MD5Sum").Replace(r.hash.String()) + ":\n"
	for _, file := range [][2]string{{"Packages", list}, {"Packages.gz", files["Packages.gz"]}} { // as in Debian, the first is not there
		sum := r.hash.New()
		fmt.Fprint(sum, file[1])
		release += fmt.Sprintf(" %x %d %s\n", sum.Sum(nil), len(file[1]), file[0])
	}
	if r.detach {
		files["Release"], files["Release.gpg"] = release, signatures(packet.SigTypeBinary, release, r.signers...)
	} else {
		files["InRelease"] = signedInline(release, r.signers...)
	}
	if r.spoil != nil {
		r.spoil(files)
	}
	return files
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
	system, err := aptfiles.Read(h.dir, aptfiles.Options{Lists: filepath.Join(h.dir, "fetched")})
	surely(err)
	return system.ReadLists()
}

// serve offers the host's directory "www", and returns its address.
func (h aptHost) serve() string {
	server := httptest.NewServer(http.FileServer(http.Dir(filepath.Join(h.dir, "www"))))
	h.t.Cleanup(server.Close)
	return server.URL
}

// aptUpdate runs "apt-get update", which may fail for some sources.
func (h aptHost) aptUpdate() string {
	h.write("var/lib/apt/lists/partial/empty", "")
	return h.ask("sh", "-c", "apt-get -q update -o APT::Sandbox::User=root -o Acquire::http::Proxy=DIRECT -o Acquire::Languages=none 2>&1 || :")
}

func TestRootTrustsTheListsThatAptDoes(t *testing.T) {
	h := newAptHost(t)
	address, vendor, trusted := h.serve(), newKey(nil), newKey(nil).withSubkey()
	h.write("etc/apt/trusted.gpg.d/a.asc", trusted.armored())
	h.write("var/lib/dpkg/status", fixture.Status("apt "+string(h.aptVersion())))
	usesSequoia := h.aptVersion().Compare("2.9.19") >= 0
	cases := trustCases(vendor, trusted, usesSequoia)
	var sources []string
	for i, c := range cases {
		r := repository{options: "Signed-By: KEYRING", hash: crypto.SHA256, keyring: vendor.armored(), suffix: ".asc", signers: []testKey{vendor}}
		c.change(&r)
		for name, text := range r.files() {
			h.write(fmt.Sprintf("www/%d/%s", i, name), text)
		}
		// apt looks for a keyring on this machine, and we look under the root.
		keyring := fmt.Sprintf("%s/keys/%d%s", h.dir, i, r.suffix)
		h.write(strings.TrimPrefix(keyring, h.dir), r.keyring)
		h.write(keyring, r.keyring)
		sources = append(sources, fmt.Sprintf("Types: deb\nURIs: %s/%d\nSuites: /\n%s\n", address, i, strings.Replace(r.options, "KEYRING", keyring, 1)))
	}
	h.write("etc/apt/sources.list.d/a.sources", strings.Join(sources, "\n"))
	t.Log(h.update())
	if *debianRoot != "" { // apt's part is slow, so it belongs to "make against-apt-root"
		t.Log(h.aptUpdate())
	}
	for i, c := range cases {
		h.write("etc/apt/sources.list.d/a.sources", sources[i])
		lists, err := h.readFetched()
		switch said := fmt.Sprint(err); {
		case c.refusal == "" && (err != nil || lists.Offered.Len() != 1):
			t.Errorf("%s: not accepted: %v", c.name, err)
		case c.refusal != "" && (!strings.Contains(said, c.refusal) || !strings.Contains(said, fmt.Sprintf("a.sources:1: %s/%d", address, i))):
			t.Errorf("%s: got %v, want %q", c.name, err, c.refusal)
		}
		kept, _ := filepath.Glob(fmt.Sprintf("%s/var/lib/apt/lists/*_%d_Packages*", h.dir, i))
		// Sequoia takes a signature that was made before its key expired. We do not.
		if *debianRoot != "" && (kept != nil) != (c.refusal == "" || usesSequoia && c.name == "an expired key") {
			t.Errorf("%s: apt's verdict is another", c.name)
		}
	}
}

func TestRootRefusesListsThatWereSpoiltAfterTheUpdate(t *testing.T) {
	h, vendor := newAptHost(t), newKey(nil)
	files := repository{hash: crypto.SHA256, signers: []testKey{vendor}}.files()
	h.write("etc/apt/trusted.gpg", vendor.binary())
	h.write("etc/apt/sources.list", "deb http://h /\n")
	list := fixture.Index("a 1; Filename: a.deb; Size: 1")
	for want, spoil := range map[string]func(map[string]string){
		"<nil>": func(f map[string]string) { f["Packages"] = list },
		"its SHA256 is not": func(f map[string]string) {
			f["Packages"], f["Packages.gz"] = strings.Replace(list, "a.deb", "b.deb", 1), ""
		},
		"its size is not":         func(f map[string]string) { f["Packages.gz"] = gzipped(list + list) },
		"no list for Packages":    dropFiles("Packages.gz"),
		"outside the signed text": edit("InRelease", "", "SHA256:\n 00 1 Packages\n\n"),
	} {
		spoilt := map[string]string{"InRelease": files["InRelease"], "Packages.gz": files["Packages.gz"]}
		spoil(spoilt)
		surely(os.RemoveAll(filepath.Join(h.dir, "fetched")))
		for name, text := range spoilt {
			h.write("fetched/h_"+name, text)
		}
		if _, err := h.readFetched(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The list of one variant is asked for by name, and is also among those that could
// serve for the architecture, which takes another.
func TestRootChecksEachListThatItReads(t *testing.T) {
	h, vendor := newAptHost(t), newKey(nil)
	h.write("etc/apt/trusted.gpg", vendor.binary())
	h.write("etc/apt/apt.conf.d/variants", `APT::Architecture-Variants { "amd64v3"; "amd64v2"; };`)
	h.write("etc/apt/sources.list", "deb [arch=amd64v2,amd64] http://h s main\n")
	list, release := fixture.Index("a 1; Filename: a.deb; Size: 1"), "SHA256:\n"
	for _, variant := range []string{"amd64v2", "amd64v3"} {
		release += fmt.Sprintf(" %x %d main/binary-%s/Packages\n", sha256.Sum256([]byte(list)), len(list), variant)
	}
	h.write("fetched/h_dists_s_InRelease", signedInline(release, vendor))
	h.write("fetched/h_dists_s_main_binary-amd64v2_Packages", list)
	h.write("fetched/h_dists_s_main_binary-amd64v3_Packages", strings.Replace(list, "a.deb", "b.deb", 1))
	if _, err := h.readFetched(); !strings.Contains(fmt.Sprint(err), "amd64v3_Packages: its SHA256 is not") {
		t.Errorf("got %v", err)
	}
}
