// Package contents reads an archive's Contents files, which say who ships each path.
package contents

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

const (
	maxSize = 4 << 30 // after decompression; Debian 12's Contents-all has 0.5 GB
	maxLine = 8 << 20
)

// Each calls visit for every path in a Contents file, which may be compressed, with
// each package that ships it. The path is as written: see [filelist.Rooted]. The
// bytes are good only during the call. An error from visit ends the reading, and is
// given its file and line.
func Each(name string, visit func(path, pkg []byte) error) error {
	file, err := os.Open(name)
	if err != nil {
		return input.FileError(name, err)
	}
	defer file.Close()
	text, err := decompress.Text(file, name)
	if err != nil {
		return err
	}
	defer text.Close()
	bounded := &input.Bounded{Src: text, Left: maxSize, Err: input.PastLimit(maxSize>>30, "GiB of text")}
	line, err := visitLines(bounded, visit)
	if err != nil {
		return &input.SyntaxError{File: name, Line: line, Err: err}
	}
	return nil
}

// visitLines returns the first error with its line, or with 0 if it is in no one line.
func visitLines(text io.Reader, visit func(path, pkg []byte) error) (faultyLine int, err error) {
	const bufferSize = 64 << 10
	src := bufio.NewReaderSize(text, bufferSize)
	head, err := src.Peek(bufferSize)
	if err != nil && err != io.EOF {
		return 0, input.Damaged(err)
	}
	preface := prefaceLines(head)

	lines := bufio.NewScanner(src)
	lines.Buffer(make([]byte, bufferSize), maxLine)
	isFirst := true
	// After a failure to read, the scanner still gives the part of a line that it has.
	for number := 1; lines.Scan() && lines.Err() == nil; number++ {
		line := trimSpace(lines.Bytes())
		if number <= preface || len(line) == 0 {
			continue
		}
		if isFirst && looksLikeField(line) {
			return number, input.WrongFile("it holds stanzas, and not the paths of a Contents file")
		}
		isFirst = false
		if err := visitLine(line, visit); err != nil {
			return number, err
		}
	}
	if lines.Err() != nil {
		return 0, input.Damaged(lines.Err())
	}
	return 0, nil
}

func looksLikeField(line []byte) bool {
	word, _, hasMore := bytes.Cut(line, []byte(" "))
	return hasMore && bytes.HasSuffix(word, []byte(":"))
}

// prefaceLines measures the prose with which an old file opens. It ends in
// "FILE LOCATION".
func prefaceLines(head []byte) int {
	const longest = 100
	number := 0
	for line := range bytes.Lines(head) {
		number++
		if number > longest {
			break
		}
		if string(bytes.Join(bytes.Fields(line), nil)) == "FILELOCATION" {
			return number
		}
	}
	return 0
}

// visitLine reads "PATH  [[AREA/]SECTION/]NAME,...". The path may hold spaces.
func visitLine(line []byte, visit func(path, pkg []byte) error) error {
	gap := bytes.LastIndexByte(line, ' ')
	if tab := bytes.LastIndexByte(line[gap+1:], '\t'); tab >= 0 {
		gap += 1 + tab
	}
	if gap < 0 {
		return fmt.Errorf("expected a path and its packages, found %s", prose.Excerpt(line))
	}
	path := trimSpace(line[:gap])
	if len(path) > filelist.MaxPathLength {
		return errors.New("the path is too long for Linux")
	}
	for place := range bytes.SplitSeq(line[gap+1:], []byte(",")) {
		name := place[bytes.LastIndexByte(place, '/')+1:]
		if err := visit(path, name); err != nil {
			return err
		}
	}
	return nil
}

// trimSpace trims ASCII white space only: other bytes may be Latin-1 text.
func trimSpace(text []byte) []byte { return bytes.Trim(text, " \t\r") }
