package control

import (
	"io/fs"
	"os"
	"path/filepath"

	"pkg-order/internal/read/input"
)

// walk is like [filepath.WalkDir], but goes on past what it cannot read, and returns
// those errors together. It follows a root that is a link.
func walk(root string, visit func(path string, entry fs.DirEntry) error) error {
	var errs []error
	withSlash := filepath.Clean(root) + string(filepath.Separator)
	_ = filepath.WalkDir(withSlash, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			errs = append(errs, input.FileError(path, err))
			return nil
		}
		return visit(path, entry)
	})
	return joinErrors(errs)
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
