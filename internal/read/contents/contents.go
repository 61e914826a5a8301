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
	const bufferSize = 64 << 10
	src := bufio.NewReaderSize(&input.Bounded{Src: text, Left: maxSize, Err: input.PastLimit(maxSize>>30, "GiB of text")}, bufferSize)
	head, err := src.Peek(bufferSize)
	if err != nil && err != io.EOF {
		return &input.SyntaxError{File: name, Err: input.Damaged(err)}
	}
	preface, begun := prefaceLines(head), false
	lines := bufio.NewScanner(src)
	lines.Buffer(make([]byte, bufferSize), maxLine)
	for number := 1; lines.Scan() && lines.Err() == nil; number++ {
		line := trimSpace(lines.Bytes())
		if number <= preface || len(line) == 0 {
			continue
		}
		if word, _, more := bytes.Cut(line, []byte(" ")); !begun && more && bytes.HasSuffix(word, []byte(":")) {
			return &input.SyntaxError{File: name, Line: number, Err: input.WrongFile("it holds stanzas, and not the paths of a Contents file")}
		}
		begun = true
		if err := visitLine(line, visit); err != nil {
			return &input.SyntaxError{File: name, Line: number, Err: err}
		}
	}
	if lines.Err() != nil {
		return &input.SyntaxError{File: name, Err: input.Damaged(lines.Err())}
	}
	return nil
}

// prefaceLines measures the prose with which an old file opens. It ends in
// "FILE LOCATION".
func prefaceLines(head []byte) int {
	const longest = 100
	number := 0
	for line := range bytes.Lines(head) {
		if number++; number > longest {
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
	gap += bytes.LastIndexByte(line[gap+1:], '\t') + 1
	if gap < 0 {
		return fmt.Errorf("expected a path and its packages, found %s", prose.Excerpt(line))
	}
	path := trimSpace(line[:gap])
	if len(path) > filelist.MaxPathLength {
		return errors.New("the path is too long for Linux")
	}
	for place := range bytes.SplitSeq(line[gap+1:], []byte(",")) {
		if err := visit(path, place[bytes.LastIndexByte(place, '/')+1:]); err != nil {
			return err
		}
	}
	return nil
}

// trimSpace trims ASCII white space only: other bytes may be Latin-1 text.
func trimSpace(text []byte) []byte { return bytes.Trim(text, " \t\r") }
