package control

import (
	"bytes"
	"strings"
)

// The syntax of stanzas is ASCII, and any other byte may be UTF-8 or Latin-1 text.
// So the reader has these in place of the functions of bytes and unicode.

// A byteClass is a set of the parts that a byte can play.
type byteClass uint8

const (
	spaceBytes byteClass = 1 << iota
	upperBytes
	alphanumericBytes
	nameBytes
	operatorBytes
	versionBytes      // can be read as part of a version
	legalVersionBytes // and dpkg allows them there
	fieldNameBytes
)

var classOf = classifyBytes()

func classifyBytes() (table [256]byteClass) {
	add := func(class byteClass, members string) {
		for _, c := range []byte(members) {
			table[c] |= class
		}
	}
	const upper = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	add(spaceBytes, " \t\r\n")
	add(upperBytes, upper)
	add(alphanumericBytes|nameBytes|legalVersionBytes, upper+strings.ToLower(upper)+"0123456789")
	add(nameBytes, "+-._")
	add(legalVersionBytes, "+-.~:")
	add(operatorBytes, "<=>!")
	for c := '!'; c <= '~'; c++ {
		if c != ':' {
			table[c] |= fieldNameBytes
		}
		if !strings.ContainsRune("(),|<=>${}", c) {
			table[c] |= versionBytes
		}
	}
	return table
}

// span returns the length of the longest prefix of text within class.
func span(text []byte, class byteClass) int {
	for i, c := range text {
		if classOf[c]&class == 0 {
			return i
		}
	}
	return len(text)
}

// hasOnly reports whether all of text is within class.
func hasOnly(text []byte, class byteClass) bool { return span(text, class) == len(text) }

// beginsWith reports whether text has a first byte, and that is within class.
func beginsWith(text []byte, class byteClass) bool {
	return len(text) > 0 && classOf[text[0]]&class != 0
}

func beginsWithDigit(text string) bool { return text != "" && '0' <= text[0] && text[0] <= '9' }

func isBlank(text []byte) bool { return hasOnly(text, spaceBytes) }

func trimSpace(text []byte) []byte {
	text = text[span(text, spaceBytes):]
	for len(text) > 0 && classOf[text[len(text)-1]]&spaceBytes != 0 {
		text = text[:len(text)-1]
	}
	return text
}

// appendLower appends text with its letters in lower case.
func appendLower(dst, text []byte) []byte {
	dst = append(dst, text...)
	added := dst[len(dst)-len(text):]
	for i, c := range added {
		if classOf[c]&upperBytes != 0 {
			added[i] = c + 'a' - 'A'
		}
	}
	return dst
}

func countLines(text []byte) int { return bytes.Count(text, []byte("\n")) }
