package control

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"

	"pkg-order/internal/util/prose"
)

// maxContentsSize is after decompression. Debian 12's Contents-all has 0.5 GB.
const maxContentsSize = 4 << 30

// ReadContents reads an archive's Contents file, which may be compressed. It
// returns the paths of the files and links of each wanted package, by its name.
func ReadContents(path string, wanted map[string]bool) (map[string][]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer file.Close()
	text, err := openText(file, path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	lines := bufio.NewScanner(&boundedReader{text, maxContentsSize, pastLimit(maxContentsSize>>30, "GiB of text")})
	lines.Buffer(make([]byte, 64<<10), maxStanzaSize)

	// An old Contents file opens with prose, which ends in "FILE LOCATION".
	const longestPreface = 100
	c := contents{wanted: wanted, paths: make(map[string][]string)}
	var fault error
	for number := 1; (fault == nil || number <= longestPreface) && lines.Scan(); number++ {
		if number <= longestPreface && string(bytes.Join(bytes.Fields(lines.Bytes()), nil)) == "FILELOCATION" {
			fault = nil
			clear(c.paths)
		} else if err := c.add(lines.Bytes()); err != nil {
			fault = cmp.Or[error](fault, &SyntaxError{File: path, Line: number, Err: err})
		}
	}
	if lines.Err() != nil {
		fault = &SyntaxError{File: path, Err: damaged(lines.Err())}
	}
	if fault != nil {
		return nil, fault
	}
	return c.paths, nil
}

type contents struct {
	wanted map[string]bool
	paths  map[string][]string
	begun  bool
}

// add reads "PATH  [[AREA/]SECTION/]NAME,...". The path may hold spaces.
func (c *contents) add(line []byte) error {
	if line = trimSpace(line); len(line) == 0 {
		return nil
	}
	gap := bytes.LastIndexByte(line, ' ')
	gap += bytes.LastIndexByte(line[gap+1:], '\t') + 1
	if gap < 0 {
		return fmt.Errorf("expected a path and its packages, found %s", prose.Excerpt(line))
	}
	if !c.begun && bytes.HasSuffix(bytes.Fields(line)[0], []byte(":")) {
		return wrongFile("it holds stanzas, and not the paths of a Contents file")
	}
	c.begun = true
	for place := range bytes.SplitSeq(line[gap+1:], []byte(",")) {
		name := place[bytes.LastIndexByte(place, '/')+1:]
		if !c.wanted[string(name)] {
			continue
		}
		switch path, known := trimSpace(line[:gap]), c.paths[string(name)]; {
		case len(path) > maxPathLength:
			return errors.New("the path is too long for Linux")
		case len(known) == maxPaths:
			return pastLimit(maxPaths, "paths in one package")
		default:
			c.paths[string(name)] = append(known, rooted(string(path)))
		}
	}
	return nil
}
