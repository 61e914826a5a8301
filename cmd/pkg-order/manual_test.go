package main

import (
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"pkg-order/internal/test/situation"
)

// The tests in this file take their examples from the README and the manual, and run them
// as they stand.

func pages() []string {
	manual, _ := fs.Glob(os.DirFS(root), "docs/*.md") // the pattern is valid
	return append(manual, "README.md")
}

func fenced(language, text string) []string { return matches("(?s)```"+language+"\n(.*?)```", text) }

func TestTranscriptsInTheManual(t *testing.T) {
	count := 0
	for _, page := range pages() {
		for _, transcript := range fenced("console", readFile(t, page)) {
			line, want, _ := strings.Cut(transcript, "\n")
			_, args, _ := strings.Cut(line, "pkg-order ")
			command := exec.Command("pkg-order", strings.Fields(args)...) // TestMain has put it on PATH
			command.Dir = root
			if got, _ := command.CombinedOutput(); string(got) != want {
				t.Errorf("%s prints\n%s", line, got)
			}
			count++
		}
	}
	if count < 3 {
		t.Errorf("the pages have only %d transcripts", count)
	}
}

// commandsIn returns the blocks of shell in a page, and the command lines in its tables.
func commandsIn(text string) []string {
	indented := matches(`\n\n((?:    .*\n)+)`, text)
	isOutput := func(block string) bool { return !regexp.MustCompile(`(?m)^ *(pkg-order|sudo) `).MatchString(block) }
	return slices.Concat(
		fenced("sh", text),
		slices.DeleteFunc(indented, isOutput),
		matches("(?m)^\\|.*\\| `(pkg-order .*?)`", text),
	)
}

// needsRealSystem finds the commands that enter a chroot, or read this machine's apt.
// The targets real-offline and against-mmdebstrap run those.
var needsRealSystem = regexp.MustCompile(`chroot |make-root\.sh|tar -C / |/usr/share/keyrings`)

func TestCommandsInTheManual(t *testing.T) {
	t.Parallel()
	var tried, passedOver int
	for _, page := range pages() {
		for i, commands := range commandsIn(readFile(t, page)) {
			if needsRealSystem.MatchString(commands) {
				checkUsage(t, commands)
				passedOver++
				continue
			}
			tried++
			t.Run(fmt.Sprint(page, "/", i), func(t *testing.T) {
				t.Parallel()
				newDesk(t).run(commands)
			})
		}
	}
	if tried < 25 || passedOver > 7 {
		t.Errorf("%d examples are run, and %d passed over", tried, passedOver)
	}
}

// checkUsage fails the test if the command would refuse one of the lines.
func checkUsage(t *testing.T, commands string) {
	for _, line := range matches(`(?m)^ *pkg-order ([^|>\n]*)`, commands) {
		if _, err := parseArguments(strings.Fields(line)); err != nil {
			t.Errorf("pkg-order %s: %v", line, err)
		}
	}
}

// A desk is a directory with all the files that the manual's examples name, a scratch root
// that stands for this machine, and a repository on the loopback interface.
type desk struct {
	*situation.Host
	t *testing.T
}

func newDesk(t *testing.T) desk {
	files, err := txtar.ParseFile("testdata/manual/desk.txt")
	if err != nil {
		t.Fatal(err)
	}
	d := desk{situation.NewHost(t, string(files.Comment)), t}
	for _, file := range files.Files {
		d.Write(file.Name, string(file.Data))
	}
	server := httptest.NewServer(http.FileServer(http.Dir(filepath.Join(d.Dir, "www"))))
	t.Cleanup(server.Close)
	d.Write("root/etc/apt/sources.list", "deb [trusted=yes] "+server.URL+" ./\n")
	d.run(". ./set-up.sh")
	return d
}

// run fails the test unless every command succeeds.
func (d desk) run(commands string) {
	d.t.Helper()
	onScratchRoot := strings.NewReplacer("--root=/ ", "--root=root ", "--root=/\n", "--root=root\n",
		" /var/lib/dpkg/status", " root/var/lib/dpkg/status")
	command := d.Command("bash", "-e", "-o", "pipefail", "-c", `sudo() { env "$@"; }`+"\n"+
		onScratchRoot.Replace(commands+"\n"))
	command.Env = append(command.Env, "HOME="+d.Dir, "DEB_DIR=", "no_proxy=127.0.0.1")
	if output, err := command.CombinedOutput(); err != nil {
		d.t.Fatalf("%v\n%s\n%s", err, commands, output)
	}
}

// libraryProgram goes around the examples of the library's page: statements, and a function.
const libraryProgram = `package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
)

func main() {
	ctx := context.Background()
	%s
	repository, _ := control.ReadFile("Packages")
	for _, name := range []string{"nginx", "nothing"} {
		steps, err := plan(ctx, repository, nil, job.Options{Request: &job.Request{Install: []string{name}}})
		fmt.Println(name, steps.Installments(), err != nil)
	}
}

%s`

func TestExamplesOfTheLibrary(t *testing.T) {
	t.Parallel()
	examples := fenced("go", readFile(t, "docs/library.md"))
	if len(examples) != 2 {
		t.Fatalf("the page has %d examples", len(examples))
	}
	d := newDesk(t)
	d.Write("main.go", fmt.Sprintf(libraryProgram, examples[0], examples[1]))
	build := exec.Command("go", "build", "-o", d.Dir+"/example", d.Dir+"/main.go")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	output, err := d.Command("./example").CombinedOutput()
	want := regexp.MustCompile(`^http://\S+/nginx_1_amd64.deb [0-9a-f]{64}\nnginx 1 false\nnothing 0 true\n$`)
	if err != nil || !want.Match(output) {
		t.Errorf("%v\n%s", err, output)
	}
}
