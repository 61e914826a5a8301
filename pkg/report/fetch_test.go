package report_test

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// mirrors gives every package the same addresses.
type mirrors []string

func (m mirrors) Origin(*control.Package) job.Origin { return job.Origin{Base: m[0]} }

func (m mirrors) Addresses(p *control.Package) (all []job.Address) {
	for _, base := range m {
		all = append(all, job.Address{Base: base, Filename: p.Filename})
	}
	return all
}

// A pool serves each file with its own name for contents. Below /bad/ the contents
// are wrong, and below /gone/ there are none.
type pool struct {
	*httptest.Server
	sync.Mutex
	served int
}

func newPool(t *testing.T) *pool {
	p := &pool{}
	p.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch dir, name, _ := strings.Cut(r.URL.Path[1:], "/"); dir {
		case "bad":
			fmt.Fprint(w, "a page")
		case "gone":
			http.NotFound(w, r)
		default:
			p.Lock()
			defer p.Unlock()
			p.served++
			fmt.Fprint(w, name)
		}
	}))
	t.Cleanup(p.Close)
	return p
}

func fileNamed(name, filename string) *control.Package {
	return &control.Package{Name: name, Version: "1:1", Architecture: "amd64", Filename: filename, Size: int64(len(filename)), SHA256: fmt.Sprintf("%X", sha256.Sum256([]byte(filename)))}
}

// fetcher returns a command that runs the script in dir, with only some tools.
// "name=program" gives a tool by another's name.
func fetcher(t *testing.T, dir, tools string, from mirrors, packages ...*control.Package) *exec.Cmd {
	var incoming control.List
	incoming.Add(packages...)
	result, err := order.Run(&incoming, nil, order.Options{Origins: from})
	if err != nil {
		t.Fatal(err)
	}
	bin := t.TempDir()
	for _, tool := range strings.Fields(tools + " sh cp chmod mkdir mktemp mv rm sed sort tr wc") {
		name, program, isOther := strings.Cut(tool, "=")
		if !isOther {
			program = name
		}
		path, err := exec.LookPath(program)
		if err != nil {
			t.Skip("this test needs " + program)
		}
		_ = os.Symlink(path, filepath.Join(bin, name)) // the first of a name counts
	}
	command := exec.Command(filepath.Join(bin, "sh"))
	command.Dir, command.Env, command.Stdin = dir, []string{"PATH=" + bin, "DEB_DIR=-my debs"}, strings.NewReader(write(t, result, report.Fetch))
	return command
}

// fetched returns the paths of all that is in the script's directory, and their contents.
func fetched(dir string) (paths, contents []string) {
	paths, _ = filepath.Glob(filepath.Join(dir, "-my debs", "*"))
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		contents = append(contents, string(text))
	}
	return paths, slices.Sorted(slices.Values(contents))
}

func TestFetchMendsSkipsAndTriesEachMirror(t *testing.T) {
	t.Parallel()
	var packages []*control.Package
	var want []string
	for _, text := range hostile {
		packages, want = append(packages, fileNamed(text, text+"+~%3a.deb")), append(want, text+"+~%3a.deb")
	}
	weak, _ := control.ParsePackage(fmt.Sprintf("Package: weak\nVersion: 1\nArchitecture: all\nFilename: weak\nMD5sum: %x\n", md5.Sum([]byte("weak"))))
	packages, want = append(packages, weak), slices.Sorted(slices.Values(append(want, "weak")))
	for _, tools := range []string{"curl sha256sum md5sum", "wget shasum openssl", "sh=busybox wget=busybox sha256sum=busybox md5sum=busybox mktemp=busybox"} {
		t.Run(tools, func(t *testing.T) {
			t.Parallel()
			dir, server := t.TempDir(), newPool(t)
			from := mirrors{"cdrom://[Disc]/", server.URL + "/gone/", server.URL + "/bad/", server.URL + "/pool/"}
			for run := range 2 {
				output, err := fetcher(t, dir, tools, from, packages...).CombinedOutput()
				paths, got := fetched(dir)
				if err != nil || !slices.Equal(got, want) || server.served != len(want)+run {
					t.Fatalf("run %d: %v; %d downloads gave %q\n%s", run, err, server.served, got, output)
				}
				if err := os.Truncate(paths[3], 1); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func TestFetchKeepsTwoBuildsOfAVersionAndCopiesFromDirectories(t *testing.T) {
	dir, repository := t.TempDir(), filepath.Join(t.TempDir(), "it's here")
	for _, name := range []string{"one", "two"} {
		if err := os.MkdirAll(repository, 0o755); err != nil || os.WriteFile(filepath.Join(repository, name), []byte(name), 0o444) != nil {
			t.Fatal("cannot write the repository")
		}
		if output, err := fetcher(t, dir, "sha256sum", mirrors{"file:" + repository + "/"}, fileNamed("a", name)).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	if _, got := fetched(dir); !slices.Equal(got, []string{"one", "two"}) {
		t.Errorf("got %q", got)
	}
}

func TestFetchNamesWhatItCannotGet(t *testing.T) {
	server, noSum := newPool(t), fileNamed("b", "b")
	noSum.SHA256 = ""
	for tools, want := range map[string]string{"curl sha256sum": "no source has a sound copy of b_1%3a1_amd64.deb", "sha256sum": "neither curl nor wget", "curl": "neither sha256sum nor"} {
		dir := t.TempDir()
		output, err := fetcher(t, dir, tools, mirrors{server.URL + "/bad/"}, fileNamed("a", "a"), noSum).CombinedOutput()
		if _, got := fetched(dir); err == nil || got != nil || !strings.Contains(string(output), want) {
			t.Errorf("with %s: %v; got %q\n%s", tools, err, got, output)
		}
	}
}

func TestFetchWaitsOnlyOnceForASilentMirror(t *testing.T) {
	silent, server := newPool(t), newPool(t)
	silent.Close()
	command := fetcher(t, t.TempDir(), "curl sha256sum", mirrors{silent.URL + "/", server.URL + "/pool/"}, fileNamed("a", "a"), fileNamed("b", "b"))
	command.Env = append(command.Env, "FETCH_JOBS=1")
	if output, err := command.CombinedOutput(); err != nil || strings.Count(string(output), silent.URL+"/") != 1 {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestFetchTakesSeveralAtOnceAndLeavesNothingIfStopped(t *testing.T) {
	begun := make(chan bool, 4)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "half")
		w.(http.Flusher).Flush()
		begun <- true
		<-r.Context().Done() // Close waits for this, so no curl may outlive the script
	}))
	defer server.Close()
	dir := t.TempDir()
	command := fetcher(t, dir, "curl sha256sum", mirrors{server.URL + "/"}, fileNamed("a", "a"), fileNamed("b", "b"), fileNamed("c", "c"))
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
	if err := command.Process.Signal(syscall.SIGTERM); err != nil || command.Wait() == nil {
		t.Errorf("the script was not stopped: %v", err)
	}
	if paths, _ := fetched(dir); paths != nil {
		t.Errorf("it left %q", paths)
	}
}
