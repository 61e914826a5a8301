package report_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"pkg-order/pkg/apt"
	"pkg-order/pkg/job"
	"pkg-order/pkg/report"
)

// The script checks no signature, so these need only look like one.
const (
	signature = "-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n"
	loginPage = "<html>\nLabel: please log in\n</html>\n"
)

// A site is the answers of a flat repository, by the name of the file. That for ""
// serves all other names.
type site map[string]http.HandlerFunc

func (s site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch name := r.URL.Path[1:]; {
	case s[name] != nil:
		s[name](w, r)
	case s[""] != nil:
		s[""](w, r)
	default:
		http.NotFound(w, r)
	}
}

// with returns a copy that has another answer for one name.
func (s site) with(name string, answer http.HandlerFunc) site {
	changed := maps.Clone(s)
	changed[name] = answer
	return changed
}

func listOf(version int) string { return fmt.Sprintf("Package: a\nVersion: %d\n", version) }

func releaseOf(version int) string {
	list := listOf(version)
	return fmt.Sprintf("SHA256:\n %x %d Packages\n", sha256.Sum256([]byte(list)), len(list))
}

func inReleaseOf(version int) string {
	return "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n" + releaseOf(version) + signature
}

// The four kinds of repository.

func bare(version int) site     { return site{"Packages": page(listOf(version))} }
func unsigned(version int) site { return bare(version).with("Release", page(releaseOf(version))) }
func detached(version int) site { return unsigned(version).with("Release.gpg", page(signature)) }
func inline(version int) site   { return bare(version).with("InRelease", page(inReleaseOf(version))) }

// An updater has the script for one repository, whose answers can be changed.
type updater struct {
	script string
	site   atomic.Pointer[site]
}

func newUpdater(t *testing.T, isTrusted bool) *updater {
	u := &updater{}
	s := newServer(t, func(w http.ResponseWriter, r *http.Request) { u.site.Load().ServeHTTP(w, r) })
	file := func(name string) apt.SuiteFile {
		address := job.Address{Base: s.URL + "/", Filename: name, Source: "sources:7"}
		return apt.SuiteFile{Path: name, Name: name, Addresses: []job.Address{address}}
	}
	suite := apt.Suite{
		Name: "s", Release: file("Release"), ReleaseOptional: isTrusted, Lists: [][]apt.SuiteFile{{file("Packages")}},
	}
	var script strings.Builder
	if err := report.WriteUpdate(&script, []apt.Suite{suite}, "lists"); err != nil {
		t.Fatal(err)
	}
	u.script = script.String()
	return u
}

// from returns the script, after it has given the repository these answers.
func (u *updater) from(s site) string {
	u.site.Store(&s)
	return u.script
}

func TestUpdateNeverSpoilsGoodLists(t *testing.T) {
	hotspot := site{"": page(loginPage)}
	unavailable, forbidden := status(http.StatusServiceUnavailable), status(http.StatusForbidden)
	withQuickDownloader(t, func(t *testing.T, m machine) {
		for _, c := range []struct {
			isTrusted bool
			old       site
			troubles  map[string]site // by what the script must say
		}{
			{false, inline(1), map[string]site{
				"does this network want a login?":   hotspot,
				"not a signed text":                 inline(2).with("InRelease", page(inReleaseOf(2)[:150])),
				"is not a signed text":              inline(2).with("InRelease", page(inReleaseOf(2)+loginPage)),
				"it is not signed":                  unsigned(2),
				"InRelease: the server answers 503": detached(2).with("InRelease", unavailable),
				"has the wrong SHA256":              inline(2).with("Packages", page(listOf(3))),
				"larger than the 10000000 bytes":    inline(2).with("InRelease", endless(t)),
				"larger than the 22 bytes":          inline(2).with("Packages", endless(t)),
				"sources:7: 127.0.0.1":              {"": forbidden},
			}},
			{true, detached(1), map[string]site{
				"Release.gpg: the server answers 503": detached(2).with("Release.gpg", unavailable),
				"it is no longer signed":              detached(2).with("Release.gpg", page(loginPage)),
				"cannot get its Release file":         bare(2),
				"no longer signed; to accept that":    detached(2).with("Release.gpg", page("GIF89a\x01\x00")),
			}},
			{true, unsigned(1), map[string]site{
				"not a Release file": bare(2).with("", page(loginPage)),
				"answers 503":        unsigned(2).with("Release", unavailable),
			}},
			{true, bare(1), map[string]site{
				"not a list":         hotspot,
				"cannot get its Pac": {"": page("")},
			}},
		} {
			m := newMachine(t, m.tools)
			u := newUpdater(t, c.isTrusted)
			m.succeeds(u.from(c.old))
			good := m.files("lists")
			if good["Packages"] != listOf(1) || len(good) != len(c.old) {
				t.Fatalf("the first update gives %q", good)
			}
			for want, trouble := range c.troubles {
				mustSay(t, m.fails(u.from(trouble)), want)
				if got := m.files("lists"); !maps.Equal(got, good) {
					t.Fatalf("%s: the lists have become %q", want, got)
				}
			}
		}
	})
}

func TestUpdateTakesEachKindOfRepository(t *testing.T) {
	withQuickDownloader(t, func(t *testing.T, m machine) {
		u := newUpdater(t, true)
		for i, c := range []struct {
			site  site
			files int
		}{
			{bare(0).with("", page(loginPage)), 1},
			{bare(1).with("", status(http.StatusForbidden)), 1},
			{unsigned(2), 2},
			{inline(3), 2},
			{detached(4).with("", status(http.StatusForbidden)), 3},
			{inline(5), 2},
		} {
			m.succeeds(u.from(c.site))
			if got := m.files("lists"); got["Packages"] != listOf(i) || len(got) != c.files {
				t.Errorf("update %d gives %q", i, got)
			}
		}
		m.succeeds(u.from(inline(5).with("Packages", hangUp))) // since the list is up to date
	})
}

func TestUpdateTakesTheCompressionThatAptWouldByItsSum(t *testing.T) {
	t.Parallel()
	m, u := newMachine(t, withBusybox), newUpdater(t, true)
	stale, sound := sha256.Sum256([]byte("stale")), sha256.Sum256([]byte("sound"))
	release := fmt.Sprintf("Acquire-By-Hash: true\nSHA256:\n %x 5 Packages.zst\n %x 5 Packages.gz\n", stale, sound)
	m.succeeds(u.from(site{
		"Release":                               page(release),
		"Packages.zst":                          page("stale"),
		fmt.Sprintf("by-hash/SHA256/%x", sound): page("sound"),
	}))
	if got := m.files("lists"); got["Packages.gz"] != "sound" || len(got) != 2 {
		t.Errorf("got %q", got)
	}
}

func TestUpdateDoesNotGoBackInTime(t *testing.T) {
	t.Parallel()
	m, u := newMachine(t, withBusybox), newUpdater(t, true)
	for version, c := range []struct {
		date string
		want int
	}{
		{"Mon, 9 Dec 2024 10:00:00 UTC", 0},
		{"Sat, 30 Nov 2024 11:00:00 UTC", 0},
		{"Tue, 10 Dec 2024 09:00:00 GMT", 2},
		{"Fri, 01 Jan 2999 00:00:00 UTC", 3},
		{"Wed, 11 Dec 2024 09:00:00 +0000", 4},
	} {
		m.succeeds(u.from(detached(version).with("Release", page("Date: "+c.date+"\n"+releaseOf(version)))))
		got := m.files("lists")
		if got["Packages"] != listOf(c.want) || !strings.HasSuffix(got["Release"], releaseOf(c.want)) || len(got) != 3 {
			t.Errorf("after one of %s, the lists are %q", c.date, got)
		}
	}
}

func TestUpdateIsNotStoppedWhileItPutsFilesInPlace(t *testing.T) {
	m, u := newMachine(t, withCurl), newUpdater(t, false)
	m.succeeds(u.from(detached(1)))
	mv, err := exec.LookPath("mv")
	if err != nil {
		t.Fatal(err)
	}
	// This mv first tells the job that runs it to stop.
	stopper := m.write("stopper", fmt.Sprintf("#!/bin/sh\nkill $PPID\nexec %s \"$@\"\n", mv))
	if os.Chmod(stopper, 0o755) != nil || os.Rename(stopper, filepath.Join(m.bin, "mv")) != nil {
		t.Fatal("cannot replace mv")
	}
	m.succeeds(u.from(inline(2)))
	want := map[string]string{"InRelease": inReleaseOf(2), "Packages": listOf(2)}
	if got := m.files("lists"); !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
