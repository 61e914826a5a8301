package report_test

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// mirrors gives every package the same addresses, as if each had a line in the file "sources".
type mirrors []string

func (m mirrors) Origin(*control.Package) job.Origin { return job.Origin{Base: m[0]} }

func (m mirrors) Addresses(p *control.Package) (all []job.Address) {
	for i, base := range m {
		all = append(all, job.Address{Base: base, Filename: p.Filename, Source: fmt.Sprint("sources:", i+1)})
	}
	return all
}

// pool serves each file with its own name for contents. Below /bad/ the contents
// are wrong, and below /gone/ there are none.
func pool(w http.ResponseWriter, r *http.Request) {
	dir, name, _ := strings.Cut(r.URL.Path[1:], "/")
	switch dir {
	case "bad":
		fmt.Fprint(w, "a page")
	case "gone":
		http.NotFound(w, r)
	default:
		fmt.Fprint(w, name)
	}
}

func fileNamed(name, filename string) *control.Package {
	return &control.Package{
		Name: name, Version: "1:1", Architecture: "amd64",
		Filename: filename, Size: int64(len(filename)), SHA256: fmt.Sprintf("%X", sha256.Sum256([]byte(filename))),
	}
}

func someFiles(count int) (packages []*control.Package) {
	for i := range count {
		name := fmt.Sprint("file", i)
		packages = append(packages, fileNamed(name, name))
	}
	return packages
}

// withSums returns the package of the file "a", with these fields.
func withSums(t *testing.T, fields string) *control.Package {
	p, err := control.ParsePackage("Package: a\nVersion: 1\nArchitecture: all\nFilename: a\n" + fields + "\n")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func fetchScript(t *testing.T, from mirrors, packages ...*control.Package) string {
	var incoming control.List
	incoming.Add(packages...)
	result, err := order.Run(&incoming, nil, order.Options{Origins: from})
	if err != nil {
		t.Fatal(err)
	}
	return write(t, result, report.Fetch)
}

// fetched returns the contents of all that is in the script's directory.
func (m machine) fetched() []string { return slices.Sorted(maps.Values(m.files("-my debs"))) }

func TestFetchMendsSkipsAndTriesEachMirror(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		packages := []*control.Package{withSums(t, fmt.Sprintf("MD5sum: %x", md5.Sum([]byte("a"))))}
		want := []string{"a"}
		for _, text := range hostile {
			packages = append(packages, fileNamed(text, text+"+~%3a.deb"))
			want = append(want, text+"+~%3a.deb")
		}
		slices.Sort(want)
		s := newServer(t, pool)
		from := mirrors{"cdrom://[Disc]/", s.URL + "/gone/", s.URL + "/bad/", s.URL + "/pool/"}
		for run := range 2 {
			output := m.succeeds(fetchScript(t, from, packages...))
			if !slices.Equal(m.fetched(), want) || s.asked("/pool/") != len(want)+run {
				t.Fatalf("run %d: %d downloads gave %q\n%s", run, s.asked("/pool/"), m.fetched(), output)
			}
			names := slices.Sorted(maps.Keys(m.files("-my debs")))
			m.write("-my debs/"+names[3], "damaged")
		}
		if m.pauses() != "" {
			t.Error("it has waited for a file that is missing or wrong")
		}
	})
}

func TestFetchKeepsTwoBuildsOfAVersionAndCopiesFromDirectories(t *testing.T) {
	m := newMachine(t, "sha256sum")
	if err := os.Mkdir(filepath.Join(m.home, "it's here"), 0o755); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"one", "two"} {
		repository := filepath.Dir(m.write("it's here/"+name, name))
		m.succeeds(fetchScript(t, mirrors{"file:" + repository + "/"}, fileNamed("a", name)))
	}
	if got := m.fetched(); !slices.Equal(got, []string{"one", "two"}) {
		t.Errorf("got %q", got)
	}
}

func TestFetchNamesWhatItCannotGet(t *testing.T) {
	t.Parallel()
	s := newServer(t, pool)
	sha256Sum := fmt.Sprintf("SHA256: %x\n", sha256.Sum256([]byte("a")))
	for _, c := range []struct{ tools, dir, fields, want string }{
		{withCurl, "/bad/", "Size: 7", "no source has a sound copy of a_1_all.deb"},
		{withCurl, "/gone/", sha256Sum, "the server answers 404"},
		{withCurl, "/pool/", sha256Sum + "MD5sum: " + strings.Repeat("0", 32), "has the wrong MD5"},
		{withCurl, "/pool/", sha256Sum + "Size: 2", "has another size"},
		{"sha256sum", "/pool/", sha256Sum, "neither curl nor wget"},
		{"curl", "/pool/", sha256Sum, "neither sha256sum nor"},
	} {
		m := newMachine(t, c.tools)
		mustSay(t, m.fails(fetchScript(t, mirrors{s.URL + c.dir}, withSums(t, c.fields))), c.want)
		if got := m.fetched(); got != nil {
			t.Errorf("%s: it has left %q", c.want, got)
		}
	}
}

func TestFetchFailsIfAFileCannotGetItsName(t *testing.T) {
	m := newMachine(t, withCurl)
	if err := os.MkdirAll(filepath.Join(m.home, "-my debs", "a_1_all.deb"), 0o755); err != nil {
		t.Fatal(err)
	}
	script := fetchScript(t, mirrors{newServer(t, pool).URL + "/pool/"}, withSums(t, "Size: 1"))
	mustSay(t, m.fails(script), "0 of 1 files")
}

func TestFetchTriesAgainAfterAPause(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		answers := []http.HandlerFunc{hangUp, status(http.StatusServiceUnavailable), hangUpHalfWay, pool}
		var turn atomic.Int32
		s := newServer(t, func(w http.ResponseWriter, r *http.Request) { answers[turn.Add(1)-1](w, r) })
		m.succeeds(fetchScript(t, mirrors{s.URL + "/pool/"}, someFiles(1)...))
		if m.pauses() != "1 2 4" {
			t.Errorf("the pauses are %q", m.pauses())
		}
	})
}

func TestFetchGivesUpAServerOnceAndNotForEachFile(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		silent, broken := newServer(t, pool), newServer(t, status(http.StatusBadGateway))
		silent.Close()
		output := m.fails(fetchScript(t, mirrors{silent.URL + "/", broken.URL + "/"}, someFiles(3)...), "FETCH_JOBS=1")
		mustSay(t, output, "the server answers 502", "run this again")
		if m.pauses() != "1 2 4" || broken.asked("file") != 4+1+1 {
			t.Errorf("%d requests, and the pauses are %q", broken.asked("file"), m.pauses())
		}
	})
}

func TestFetchWaitsOnlyOnceForASilentMirror(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		silent, s := newServer(t, pool), newServer(t, pool)
		silent.Close()
		script := fetchScript(t, mirrors{silent.URL + "/", s.URL + "/pool/"}, someFiles(2)...)
		output := m.succeeds(script, "FETCH_JOBS=1")
		if strings.Count(output, silent.URL+"/") != 1 || m.pauses() != "" {
			t.Errorf("the pauses are %q:\n%s", m.pauses(), output)
		}
	})
}

func TestFetchSaysHowToLogIn(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		s := newServer(t, func(w http.ResponseWriter, r *http.Request) {
			_, password, _ := r.BasicAuth()
			if strings.HasPrefix(r.URL.Path, "/paid/") && password != "secret" {
				w.Header().Set("WWW-Authenticate", `Basic realm="paid"`)
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			pool(w, r)
		})
		script := fetchScript(t, mirrors{s.URL + "/gone/", s.URL + "/paid/"}, someFiles(1)...)
		output := m.fails(script)
		mustSay(t, output, "sources:2: ", "to do without",
			`"machine 127.0.0.1 login NAME password PASSWORD" in ~/.netrc`)
		if strings.Contains(output, "again") || m.pauses() != "" {
			t.Errorf("it expects another try to help:\n%s", output)
		}
		if m.tools == withBusybox {
			mustSay(t, output, "install curl or GNU wget")
			return
		}
		m.write(".netrc", "machine 127.0.0.1 login me password secret\n")
		m.succeeds(script)
	})
}

func TestFetchStopsAtTheSizeOfAFile(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		count := 1
		if m.tools == withCurl {
			count = 16 // so that there are batches
		}
		output := m.fails(fetchScript(t, mirrors{newServer(t, endless(t)).URL + "/"}, someFiles(count)...))
		mustSay(t, output, "larger than the 5 bytes")
		if got := m.fetched(); got != nil || m.pauses() != "" {
			t.Errorf("it has left %d files, and the pauses are %q", len(got), m.pauses())
		}
	})
}

func TestFetchFollowsRedirectsButNotFromHTTPSToHTTP(t *testing.T) {
	withEachDownloader(t, func(t *testing.T, m machine) {
		var plain, secure *server
		redirect := func(w http.ResponseWriter, r *http.Request) {
			location := map[string]string{
				"/up/file0":            secure.URL + "/one/two/file0?a=b/c",
				"/one/two/file0":       "three/file0",
				"/one/two/three/file0": "/four/file0",
				"/four/file0":          strings.TrimPrefix(secure.URL, "https:") + "/pool/file0",
				"/down/file0":          plain.URL + "/unsafe/file0",
				"/circle/file0":        "/circle/file0",
			}[r.URL.Path]
			if location == "" {
				pool(w, r)
				return
			}
			w.Header().Set("Location", location)
			w.WriteHeader(http.StatusFound)
		}
		plain, secure = newServer(t, redirect), newTLSServer(t, redirect)
		env := m.trust(secure)
		output := m.fails(fetchScript(t, mirrors{secure.URL + "/down/"}, someFiles(1)...), env...)
		mustSay(t, output, "redirects from https to http")
		if m.tools == withBusybox { // which knows only some forms of Location, too
			mustSay(t, output, "cannot be told to refuse")
			return
		}
		if plain.asked("/unsafe/") != 0 {
			t.Error("it has asked by http")
		}
		m.fails(fetchScript(t, mirrors{plain.URL + "/circle/"}, someFiles(1)...))
		m.succeeds(fetchScript(t, mirrors{plain.URL + "/up/"}, someFiles(1)...), env...)
	})
}

func TestFetchCountsUpwardsAndKeepsConnections(t *testing.T) {
	t.Parallel()
	const count = 48
	clients := make(chan string, 2*count)
	s := newServer(t, func(w http.ResponseWriter, r *http.Request) {
		clients <- r.RemoteAddr
		pool(w, r)
	})
	script := fetchScript(t, mirrors{s.URL + "/pool/"}, someFiles(count)...)
	output := newMachine(t, withCurl).succeeds(script, "FETCH_JOBS=8")
	last := 0
	for _, match := range regexp.MustCompile(`(\d+) of \d+ files`).FindAllStringSubmatch(output, -1) {
		done, _ := strconv.Atoi(match[1])
		if done <= last {
			t.Errorf("%d comes after %d", done, last)
		}
		last = done
	}
	connections := make(map[string]bool)
	for range count {
		connections[<-clients] = true
	}
	if last != count || s.asked("file") != count || len(connections) > 8 {
		t.Errorf("%d requests on %d connections:\n%s", s.asked("file"), len(connections), output)
	}
}

func TestFetchTakesSeveralAtOnceAndLeavesNothingIfStopped(t *testing.T) {
	begun := make(chan bool, 4)
	s := newServer(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "half")
		w.(http.Flusher).Flush()
		begun <- true
		<-r.Context().Done() // the server's end waits for this, so no curl may outlive the script
	})
	m := newMachine(t, withCurl)
	command := m.command(fetchScript(t, mirrors{s.URL + "/"}, someFiles(3)...))
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	for range 3 {
		select {
		case <-begun:
		case <-time.After(30 * time.Second):
			t.Error("the files do not come side by side")
		}
	}
	if err := command.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if command.Wait() == nil {
		t.Error("the script was not stopped")
	}
	if got := m.fetched(); got != nil {
		t.Errorf("it has left %q", got)
	}
}
