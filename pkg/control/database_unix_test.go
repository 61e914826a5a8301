//go:build unix

package control_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"pkg-order/pkg/control"
)

func TestAPipeInTheJournalIsRefused(t *testing.T) {
	dir := t.TempDir()
	status, updates := filepath.Join(dir, "status"), filepath.Join(dir, "updates")
	if err := errors.Join(os.WriteFile(status, nil, 0o644), os.Mkdir(updates, 0o755), syscall.Mkfifo(filepath.Join(updates, "0001"), 0o644)); err != nil {
		t.Fatal(err)
	}
	if _, err := (control.Reader{}).ReadStatusFile(status); err == nil || !strings.HasSuffix(err.Error(), "0001: it is not a regular file") {
		t.Errorf("got %v", err)
	}
}
