package apt_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/sirupsen/logrus/hooks/test"

	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
)

// asNobody lets the test's thread open files as another user, since root may read all.
// The thread ends with the test.
func asNobody(t *testing.T) {
	runtime.LockOSThread()
	if err := syscall.Setfsuid(65534); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Setfsuid(os.Getuid()) })
}

func TestAKeyringThatIsClosedToTheUserIsNotCalledMissing(t *testing.T) {
	asNobody(t)
	dir := newRoot(t, flatHost(files{sources: "deb [signed-by=/" + vendorKey + "] http://h /"}))
	if err := os.Chmod(filepath.Join(dir, vendorKey), 0); err != nil {
		t.Fatal(err)
	}
	system, err := apt.Read(dir, fetched(t, nil))
	if err == nil {
		_, err = system.ReadLists()
	}
	if err == nil || !strings.HasSuffix(err.Error(), "vendor.gpg cannot be read: permission denied") {
		t.Errorf("got %v", err)
	}
}

func TestAFileThatIsClosedToTheUserIsAWarning(t *testing.T) {
	asNobody(t)
	const marks = "var/lib/apt/extended_states"
	paths := []string{config, preferences, deb822, filepath.Dir(deb822), marks, backports, suites + "stable_Release"}
	for _, closed := range paths {
		dir := newRoot(t, files{config: "", preferences: "", deb822: "", marks: ""})
		if err := os.Chmod(filepath.Join(dir, closed), 0); err != nil {
			t.Fatal(err)
		}
		defer os.Chmod(filepath.Join(dir, closed), 0o755)
		logger, hook := test.NewNullLogger()
		system, err := apt.Read(dir, apt.Options{Reader: control.Reader{Logger: logger}})
		if err == nil {
			_, err = system.ReadLists()
		}
		want := closed + ": this user may not read it"
		if err != nil || len(hook.Entries) == 0 || !strings.Contains(hook.Entries[0].Message, want) {
			t.Errorf("%s: got %v, and %v", closed, err, hook.Entries)
		}
	}
}
