package apt_test

import (
	"crypto"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/pgptest"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// The verdicts on keys and signatures are in the acceptance tests, beside apt's.

var (
	vendor     = pgptest.New(pgptest.Spec{})
	signedList = fixture.Index("a 2; Filename: a.deb; Size: 1; SHA256: 00")
	otherList  = strings.Replace(signedList, "a.deb", "b.deb", 1)
)

const (
	vendorKey   = "etc/apt/trusted.gpg.d/vendor.gpg"
	flatSource  = "deb http://h /\n"
	flatOffer   = "a=2 http://h/ /"
	flatRefusal = "error: etc/apt/sources.list:1: http://h /: "
)

// releaseOf returns a Release file that names these lists.
func releaseOf(lists files) string {
	release := "SHA256:\n"
	for name, text := range lists {
		release += fmt.Sprintf(" %x %d %s\n", sha256.Sum256([]byte(text)), len(text), name)
	}
	return release
}

// fetched returns options with a directory of lists. It has those of flatSource, but for the changes.
func fetched(t *testing.T, changes files) apt.Options {
	release := releaseOf(files{"Packages": signedList, "Packages.gz": gzipped(signedList)})
	all := files{"h_InRelease": pgptest.Inline(release, vendor), "h_Packages.gz": gzipped(signedList)}
	maps.Copy(all, changes)
	return apt.Options{Lists: newRoot(t, all)}
}

func flatHost(changes files) files {
	all := files{sources: flatSource, vendorKey: vendor.Binary()}
	maps.Copy(all, changes)
	return all
}

func TestListsThatWereSpoiltAfterTheUpdateAreRefused(t *testing.T) {
	for want, changes := range map[string]files{
		"its SHA256 is not":    {"h_Packages.gz": "none", "h_Packages": otherList},
		"its size is not":      {"h_Packages.gz": gzipped(signedList + signedList)},
		"bytes that the":       {"h_Packages.gz": strings.Repeat("x", 2<<20)},
		"no list for Packages": {"h_Packages.gz": "none"},
	} {
		if r := read(t, flatHost(nil), fetched(t, changes)); !strings.Contains(r.said, want) || r.err == nil {
			t.Errorf("said %q, want %q", r.said, want)
		}
	}
}

func TestAListIsKnownByItsContentsInAnyCompression(t *testing.T) {
	inTwoParts := gzipped(signedList[:9]) + gzipped(signedList[9:])
	taken := func(lists files) rootCase {
		return rootCase{files: flatHost(nil), options: fetched(t, lists), want: flatOffer}
	}
	check(t, places, map[string]rootCase{
		"as fetched":      taken(nil),
		"unpacked":        taken(files{"h_Packages.gz": "none", "h_Packages": signedList}),
		"compressed anew": taken(files{"h_Packages.gz": inTwoParts}),
	})
}

// The list of one variant is asked for by name, and is also among those that could
// serve for the architecture, which takes another.
func TestEachListThatIsReadIsChecked(t *testing.T) {
	release := releaseOf(files{"main/binary-amd64v2/Packages": signedList, "main/binary-amd64v3/Packages": signedList})
	r := read(t, flatHost(files{
		config:  `APT::Architecture-Variants { "amd64v3"; "amd64v2"; };`,
		sources: "deb [arch=amd64v2,amd64] http://h s main\n",
	}), fetched(t, files{
		"h_dists_s_InRelease":                    pgptest.Inline(release, vendor),
		"h_dists_s_main_binary-amd64v2_Packages": signedList,
		"h_dists_s_main_binary-amd64v3_Packages": otherList,
	}))
	if !strings.Contains(r.said, "amd64v3_Packages: its SHA256 is not") {
		t.Errorf("said %q", r.said)
	}
}

// onWarning is a hook that calls itself.
type onWarning func() error

func (onWarning) Levels() []logrus.Level     { return logrus.AllLevels }
func (f onWarning) Fire(*logrus.Entry) error { return f() }

// The preferences are read between the check of a list and its parsing, so a warning
// of them marks the moment at which to overwrite it.
func TestTheBytesThatWereCheckedAreRead(t *testing.T) {
	options := fetched(t, files{"h_Packages.gz": "none", "h_Packages": signedList})
	list := filepath.Join(options.Lists, "h_Packages")
	logger := logrus.New()
	logger.SetOutput(t.Output())
	logger.AddHook(onWarning(func() error { return os.WriteFile(list, []byte(otherList), 0o644) }))
	options.Reader.Logger = logger
	host := flatHost(files{preferences: "Package: z\nPin: version 1\nPin-Priority: 1\nstray\n"})
	system, err := apt.Read(newRoot(t, host), options)
	if err != nil {
		t.Fatal(err)
	}
	lists, err := system.ReadListsFor(control.Scope{Names: []string{"a"}})
	if err != nil {
		t.Fatal(err)
	}
	if now, _ := os.ReadFile(list); string(now) != otherList || lists.Offered.Len() != 1 {
		t.Fatalf("the list was not overwritten, or has %d packages", lists.Offered.Len())
	}
	for p := range lists.Offered.All() {
		if p.Filename != "a.deb" {
			t.Errorf("got %s", p.Filename)
		}
	}
}

func proofs(p *control.Package, o job.Origin) string {
	if o.Unproven != nil {
		return " unproven"
	}
	return " " + o.Suite + " " + p.SHA256
}

func TestASignedSourceMustGiveAStrongSum(t *testing.T) {
	const onlyStable = "deb http://h stable main\n"
	inRelease := pgptest.Inline("Suite: stable\n", vendor)
	host := func(source, stanza string) files {
		return files{sources: source, stable: fixture.Index(stanza), suites + "stable_InRelease": inRelease}
	}
	unsignedFirst := host("deb http://h backports main\n"+onlyStable, "a 3; SHA256: 00")
	check(t, proofs, map[string]rootCase{
		"none":       {files: host(onlyStable, "a 2"), want: "a=2 unproven"},
		"weak":       {files: host(onlyStable, "a 2; MD5sum: 00; SHA1: 00"), want: "a=2 unproven"},
		"SHA256":     {files: host(onlyStable, "a 2; SHA256: 00"), want: "a=2 stable 00"},
		"SHA512":     {files: host(onlyStable, "a 2; SHA512: 00"), want: "a=2 stable "},
		"trusted":    {files: host("deb [trusted=yes] http://h stable main", "a 2"), want: "a=2 stable "},
		"allow-weak": {files: host("deb [allow-weak=yes] http://h stable main", "a 2"), want: "a=2 stable "},
		"detached":   {files: files{sources: onlyStable, suites + "stable_Release.gpg": ""}, want: "a=2 unproven"},
		"not signed": {files: files{sources: onlyStable}, want: "a=2 stable "},
		"trusted in one line of two": {
			files: host("deb [trusted=yes] http://h stable main\n"+onlyStable, "a 2"), want: "a=2 unproven",
			says: "warning: etc/apt/sources.list:2: http://h stable: this gives the suite another trusted than",
		},
		"the signed stanza stands for an unsigned one before it": {files: unsignedFirst, want: "a=3 stable 00"},
	})
}

func TestAKeyringThatCannotBeReadIsNamed(t *testing.T) {
	page := files{"etc/apt/trusted.gpg.d/page.asc": "<html>"}
	const fault = "the keyring etc/apt/trusted.gpg.d/page.asc cannot be read: it has no key in ASCII armor"
	if r := read(t, flatHost(page), fetched(t, nil)); r.said != "warning: "+fault+"\n" {
		t.Errorf("beside the right key: said %q", r.said)
	}
	page[vendorKey] = "none"
	r := read(t, flatHost(page), fetched(t, nil))
	if !strings.HasPrefix(r.said, flatRefusal) || !strings.HasSuffix(r.said, "cannot be checked: "+fault) {
		t.Errorf("alone: said %q", r.said)
	}
}

func TestANewAptMayStillRunGnuPG(t *testing.T) {
	old := pgptest.New(pgptest.Spec{RSABits: 2048, Hash: crypto.SHA1})
	small := pgptest.New(pgptest.Spec{RSABits: 1024})
	isTaken := func(key pgptest.Key, host files) bool {
		release := pgptest.Inline(releaseOf(files{"Packages": signedList}), key)
		host[vendorKey] = key.Binary()
		return read(t, flatHost(host), fetched(t, files{"h_InRelease": release})).err == nil
	}
	for name, host := range map[string]files{
		"built for it": {status: fixture.Status("apt 3.0.0ubuntu1; Depends: gpgv, libc6")},
		"set to":       {status: fixture.Status("apt 3.0.4; Depends: sqv"), config: `APT::Key::GPGVCommand "gpgv";`},
	} {
		if !isTaken(old, host) || isTaken(small, host) {
			t.Errorf("%s: it must take a key certified with SHA-1, but no small one", name)
		}
	}
}

func TestOptionsThatAreNotFollowedGetAWarning(t *testing.T) {
	const at = "warning: etc/apt/sources.list:1: the option "
	line := func(options, says string) rootCase {
		host := flatHost(files{sources: "deb [" + options + "] http://h /"})
		return rootCase{files: host, options: fetched(t, nil), want: flatOffer, says: says}
	}
	field := func(option, says string) rootCase {
		host := flatHost(files{sources: "none", deb822: "Types: deb\nURIs: http://h\nSuites: /\n" + option})
		return rootCase{files: host, options: fetched(t, nil), want: flatOffer, says: says}
	}
	check(t, places, map[string]rootCase{
		"by-hash":          line("by-hash=force", at+"by-hash is not followed"),
		"inrelease-path":   line("inrelease-path=old/InRelease", at+"inrelease-path is not followed"),
		"a downgrade":      line("allow-downgrade-to-insecure=yes", at+"allow-downgrade-to-insecure is not"),
		"a language":       line("lang=de", at+"lang is not followed"),
		"a slip":           line("signed_by=/key.gpg", at+`"signed_by" is not known`),
		"what is done":     line("pdiffs=no lang=none snapshot=enable", ""),
		"By-Hash":          field("By-Hash: no", "warning: "+deb822+":1: the option By-Hash is not followed"),
		"only for a line":  field("Allow-Insecure: yes", "warning: "+deb822+":1: Allow-Insecure is passed over"),
		"a field of notes": field("X-Repolib-Name: Vendor", ""),
		"the root's lists": {files: files{sources: "deb [by-hash=no] http://h stable main"}, want: onlyStable},
	})
}
