package report_test

import (
	"crypto/tls"
	"encoding/pem"
	"flag"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// The tools of a machine that fetches. "name=program" gives a tool by another's name.
const (
	withCurl    = "curl sha256sum md5sum"
	withGNUWget = "wget shasum openssl"
	withBusybox = "sh=busybox wget=busybox awk=busybox grep=busybox sed=busybox tr=busybox " +
		"sha256sum=busybox md5sum=busybox mktemp=busybox"
)

// withEachDownloader runs a test on three machines.
func withEachDownloader(t *testing.T, test func(*testing.T, machine)) {
	t.Parallel()
	for name, tools := range map[string]string{"curl": withCurl, "wget": withGNUWget, "busybox": withBusybox} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, newMachine(t, tools))
		})
	}
}

var allDownloaders = flag.Bool("downloaders", false, "run the long tests of the update script with curl and wget too")

// withQuickDownloader is for a test of many requests. Those of busybox cost the least.
func withQuickDownloader(t *testing.T, test func(*testing.T, machine)) {
	if *allDownloaders {
		withEachDownloader(t, test)
		return
	}
	t.Parallel()
	test(t, newMachine(t, withBusybox))
}

// A machine has only some tools, and a sleep that notes its pauses and makes none.
type machine struct {
	t     *testing.T
	tools string
	home  string // where scripts run
	bin   string
}

func newMachine(t *testing.T, tools string) machine {
	m := machine{t: t, tools: tools, home: t.TempDir(), bin: t.TempDir()}
	for _, tool := range strings.Fields(tools + " sh awk cp chmod date grep mkdir mktemp mv rm sed sort tr wc") {
		name, program, isOther := strings.Cut(tool, "=")
		if !isOther {
			program = name
		}
		path, err := exec.LookPath(program)
		if err != nil {
			t.Skip("this test needs " + program)
		}
		_ = os.Symlink(path, filepath.Join(m.bin, name)) // the first of a name counts
	}
	return m
}

// command returns one that runs a script. A function stands in for sleep, since busybox
// would take its own before one in the PATH.
func (m machine) command(script string, env ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(m.bin, "sh"))
	command.Dir = m.home
	command.Env = append(env, "PATH="+m.bin, "HOME="+m.home, "DEB_DIR=-my debs")
	command.Stdin = strings.NewReader("sleep() { echo \"$1\" >>~/pauses; }\n" + script)
	return command
}

// succeeds runs a script, and returns what it says.
func (m machine) succeeds(script string, env ...string) string {
	m.t.Helper()
	return m.exits(0, script, env...)
}

func (m machine) fails(script string, env ...string) string {
	m.t.Helper()
	return m.exits(1, script, env...)
}

func (m machine) exits(status int, script string, env ...string) string {
	m.t.Helper()
	command := m.command(script, env...)
	output, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != status {
		m.t.Fatalf("got %v, want exit status %d:\n%s", err, status, output)
	}
	return string(output)
}

// pauses returns the seconds of each sleep so far.
func (m machine) pauses() string {
	text, _ := os.ReadFile(filepath.Join(m.home, "pauses"))
	return strings.Join(strings.Fields(string(text)), " ")
}

// files returns the contents of all that is in a directory, by name.
func (m machine) files(dir string) map[string]string {
	files := make(map[string]string)
	entries, _ := os.ReadDir(filepath.Join(m.home, dir))
	for _, entry := range entries {
		text, _ := os.ReadFile(filepath.Join(m.home, dir, entry.Name()))
		files[entry.Name()] = string(text)
	}
	return files
}

func (m machine) write(name, text string) string {
	path := filepath.Join(m.home, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		m.t.Fatal(err)
	}
	return path
}

// trust returns the environment in which curl and wget take a server's certificate.
func (m machine) trust(s *server) []string {
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate().Raw})
	path := m.write("certificate", string(certificate))
	m.write(".wgetrc", "ca_certificate = "+path+"\n")
	return []string{"CURL_CA_BUNDLE=" + path}
}

// A server listens on loopback, and counts its requests.
type server struct {
	*httptest.Server
	mutex    sync.Mutex
	requests []string
}

func newServer(t *testing.T, answer http.HandlerFunc) *server {
	s := unstartedServer(t, answer)
	s.Start()
	return s
}

func newTLSServer(t *testing.T, answer http.HandlerFunc) *server {
	s := unstartedServer(t, answer)
	s.TLS = &tls.Config{CipherSuites: []uint16{tls.TLS_RSA_WITH_AES_128_GCM_SHA256}} // busybox has few
	s.StartTLS()
	return s
}

func unstartedServer(t *testing.T, answer http.HandlerFunc) *server {
	s := &server{}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mutex.Lock()
		s.requests = append(s.requests, r.URL.Path)
		s.mutex.Unlock()
		answer(w, r)
	}))
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	t.Cleanup(s.Close)
	return s
}

// asked returns how many requests have had a text in their path.
func (s *server) asked(text string) (count int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, path := range s.requests {
		if strings.Contains(path, text) {
			count++
		}
	}
	return count
}

// Some ways to answer a request.

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func page(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) }
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func hangUpHalfWay(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Length", "2")
	fmt.Fprint(w, "x")
	w.(http.Flusher).Flush()
	hangUp(w, r)
}

// endless announces no length, and gives up after a gigabyte.
func endless(t *testing.T) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		chunk := make([]byte, 1<<20)
		for range 1 << 10 {
			if _, err := w.Write(chunk); err != nil {
				return
			}
		}
		t.Error("a gigabyte was taken")
	}
}

func mustSay(t *testing.T, output string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(output, text) {
			t.Errorf("it does not say %q:\n%s", text, output)
		}
	}
}
