package report

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"pkg-order/pkg/control"
)

// sumFiles returns the SHA256 of each package that was read from its .deb file. Only a
// script needs them, and to plan, it is enough to read the head of each file.
func sumFiles(packages []*control.Package) (map[*control.Package]string, error) {
	digests := make([]string, len(packages))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, p := range packages {
		if p.FromDeb() && p.SHA256 == "" {
			group.Go(func() (err error) {
				digests[i], err = sumFile(p)
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	sums := make(map[*control.Package]string)
	for i, digest := range digests {
		if digest != "" {
			sums[packages[i]] = digest
		}
	}
	return sums, nil
}

func sumFile(p *control.Package) (string, error) {
	name := p.Filename
	if !filepath.IsAbs(name) {
		name = filepath.Join(p.Dir(), name)
	}
	file, err := os.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	size, err := io.Copy(hash, file)
	if err != nil {
		return "", err
	}
	if size != p.Size {
		return "", fmt.Errorf("%s has changed since it was read", name)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
