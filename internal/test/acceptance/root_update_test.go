package acceptance

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/pgptest"
	aptfiles "pkg-order/pkg/apt"
	"pkg-order/pkg/control"
)

var repositories = flag.Uint64("repositories", 4, "how many random repositories apt and the update script fetch from")

// The update script, the planner and apt each decide which lists a source has. Each
// repository is published twice, so that the second update meets the files of the first.
func TestRootUpdatesAsAptDoes(t *testing.T) {
	const atOnce = 25
	var updated, refused int
	for done := uint64(0); done < *repositories; done += atOnce {
		h := newUpdatingHost(t, *firstSeed+done, min(atOnce, *repositories-done))
		for edition := range 2 {
			h.publish(edition)
			aptSaid, scriptSaid := h.aptUpdate(), h.update()
			for _, r := range h.repositories {
				isUpdated := strings.Contains(scriptSaid, r.address+" "+r.suite+" are in place")
				if fault := h.compare(r, edition, isUpdated); fault != "" {
					t.Errorf("seed %d, edition %d: %s\n%s%q\n%s\napt: %s\nscript: %s", r.seed, edition, fault,
						r.source, slices.Sorted(maps.Keys(r.files)), r.release,
						r.linesIn(aptSaid), r.linesIn(scriptSaid))
				}
				if isUpdated {
					updated++
				} else {
					refused++
				}
			}
			h.useSources(h.repositories...)
		}
	}
	t.Logf("%d updates went through, and %d were refused, all as by apt", updated, refused)
	if updated <= refused {
		t.Error("too few updates went through to show anything")
	}
}

// An updatingHost has sources for some random repositories on one server.
type updatingHost struct {
	aptHost
	repositories []*randomRepository
	served       *atomic.Pointer[map[string]string]
	key          pgptest.Key
}

func newUpdatingHost(t *testing.T, seed, count uint64) updatingHost {
	h := updatingHost{aptHost: newAptHost(t), served: new(atomic.Pointer[map[string]string])}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		text, isThere := (*h.served.Load())[filepath.Clean(r.URL.Path)]
		if !isThere {
			http.NotFound(w, r)
			return
		}
		fmt.Fprint(w, text)
	}))
	t.Cleanup(server.Close)
	h.key = pgptest.New(pgptest.Spec{})
	h.write("etc/apt/trusted.gpg.d/a.asc", h.key.Armored())
	h.write("var/lib/dpkg/status", fixture.Status("apt "+string(h.aptVersion())))
	for i := range count {
		h.repositories = append(h.repositories, newRandomRepository(seed+i, server.URL))
	}
	h.useSources(h.repositories...)
	return h
}

func (h updatingHost) useSources(repositories ...*randomRepository) {
	var lines string
	for _, r := range repositories {
		lines += r.source
	}
	h.write("etc/apt/sources.list", lines)
}

func (h updatingHost) publish(edition int) {
	served := make(map[string]string)
	for _, r := range h.repositories {
		r.publish(rand.New(rand.NewPCG(r.seed, uint64(edition+1))), edition, h.key)
		for name, text := range r.files {
			served[filepath.Join("/", r.name, r.dir, name)] = text
		}
	}
	h.served.Store(&served)
}

// compare returns how the three disagree on one repository, if they do.
func (h updatingHost) compare(r *randomRepository, edition int, isUpdated bool) string {
	h.useSources(r)
	// Each list has one package, which is named after it, and whose version is the edition.
	theirs, _, _ := h.offered("")
	aptLists, _ := filepath.Glob(filepath.Join(h.dir, "var/lib/apt/lists", "*_"+r.name+"_*Packages*"))
	ourLists, _ := filepath.Glob(filepath.Join(h.dir, "fetched", "*_"+r.name+"_*Packages*"))
	ours, _, err := h.offered(filepath.Join(h.dir, "fetched"))
	isOld := func(p string) bool { return !strings.HasSuffix(p, fmt.Sprint("=", edition)) }
	if len(theirs) != len(aptLists) {
		return fmt.Sprintf("the planner finds %q in apt's lists %q", theirs, aptLists)
	}
	if isUpdated { // if any source has failed, apt does not clear away a list that another has dropped
		theirs = slices.DeleteFunc(theirs, isOld)
	}
	switch {
	case !slices.Equal(ours, theirs):
		return fmt.Sprintf("apt has %q, and the planner %q (%v)", theirs, ours, err)
	case len(ours) != len(ourLists):
		return fmt.Sprintf("the planner finds %q in the script's lists %q", ours, ourLists)
	case isUpdated && (err != nil || slices.ContainsFunc(ours, isOld)):
		return fmt.Sprintf("the script is done, but the planner has %q (%v)", ours, err)
	}
	if _, warnings, err := h.offered(""); isUpdated && (err != nil || strings.Contains(warnings, "has no list")) {
		return fmt.Sprintf("the planner misses a list of apt's: %v %s", err, warnings)
	}
	return ""
}

// offered returns NAME=VERSION for all in a directory of lists, or else in the host's own.
func (h updatingHost) offered(dir string) (packages []string, warnings string, err error) {
	var said strings.Builder
	log := logrus.New()
	log.SetOutput(&said)
	system, err := aptfiles.Read(h.dir, aptfiles.Options{Lists: dir, Reader: control.Reader{Logger: log}})
	if err != nil {
		h.t.Fatal(err)
	}
	lists, err := system.ReadLists()
	if err != nil {
		return nil, said.String(), err
	}
	for p := range lists.Offered.All() {
		packages = append(packages, fmt.Sprintf("%s=%s", p.Name, p.Version))
	}
	slices.Sort(packages)
	return packages, said.String(), nil
}
