package control

import (
	"pkg-order/internal/read/contents"
	"pkg-order/internal/read/filelist"
)

// ReadContents reads an archive's Contents file, which may be compressed. It
// returns the paths of the files and links of each wanted package, by its name.
//
// Deprecated: the files pass reads those that job.FileOptions names, and keeps far less of them.
func ReadContents(path string, wanted map[string]bool) (map[string][]string, error) {
	paths := make(map[string][]string)
	err := contents.Each(path, func(file, pkg []byte) error {
		if !wanted[string(pkg)] {
			return nil
		}
		known := paths[string(pkg)]
		if len(known) == filelist.MaxPaths {
			return filelist.ErrManyPaths
		}
		paths[string(pkg)] = append(known, filelist.Rooted(string(file)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return paths, nil
}
