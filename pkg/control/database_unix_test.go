//go:build unix

package control_test

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"pkg-order/pkg/control"
)

func TestAPipeInTheJournalIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	err := errors.Join(
		os.WriteFile("status", nil, 0o644),
		os.Mkdir("updates", 0o755),
		syscall.Mkfifo("updates/0001", 0o644),
	)
	if err != nil {
		t.Fatal(err)
	}
	_, err = control.ReadStatusFile("status")
	if err == nil || !strings.HasSuffix(err.Error(), "0001: it is not a regular file") {
		t.Errorf("got %v", err)
	}
}
