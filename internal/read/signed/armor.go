package signed

import (
	"bytes"
	"encoding/base64"
	"errors"
	"iter"
	"slices"
	"strings"

	"pkg-order/internal/read/input"
)

// The library's readers of armor are not used. They read only the first block, and
// refuse headers and spacing that apt takes.

const (
	beginMessage   = "-----BEGIN PGP SIGNED MESSAGE-----"
	beginSignature = "-----BEGIN PGP SIGNATURE-----"
	endSignature   = "-----END PGP SIGNATURE-----"
)

// These bound the work on a file that nobody has vouched for yet. Debian's InRelease
// has some 1,300 lines and three signatures.
const (
	maxLines          = 1 << 20
	maxSignatureBytes = 1 << 20
	maxSignatures     = 32
)

var (
	errNotWhole = errors.New("it is not a whole signed message")
	errOutside  = errors.New("it has lines outside the signed text")
)

// Inline reads a text that holds its own signatures, as InRelease does.
func Inline(data []byte) (Message, error) {
	lines, err := linesOf(data)
	if err != nil {
		return Message{}, err
	}
	begin := slices.Index(lines, beginMessage)
	if begin > 0 {
		return Message{}, errOutside
	}
	endOfHeaders := slices.Index(lines, "")
	endOfText := slices.Index(lines, beginSignature)
	if begin < 0 || endOfHeaders < 0 || endOfText < endOfHeaders {
		return Message{}, errNotWhole
	}
	var text []string
	for _, line := range lines[endOfHeaders+1 : endOfText] {
		unescaped, isEscaped := strings.CutPrefix(line, "- ")
		if !isEscaped && strings.HasPrefix(line, "-") {
			return Message{}, errors.New("a line of its signed text begins with a dash")
		}
		text = append(text, unescaped)
	}
	signatures, err := signaturesIn(lines[endOfText:])
	if err != nil {
		return Message{}, err
	}
	return Message{[]byte(strings.Join(text, "\n")), signatures}, nil
}

// Detached joins a text and the file that signs it, as Release.gpg signs Release.
func Detached(text, signature []byte) (Message, error) {
	lines, err := linesOf(signature)
	if err != nil {
		return Message{}, err
	}
	signatures, err := signaturesIn(lines)
	if err != nil {
		return Message{}, errors.New("its signature is damaged, or not in ASCII armor")
	}
	return Message{text, signatures}, nil
}

// linesOf drops the spaces at the end of each line, which no signature covers.
func linesOf(data []byte) (lines []string, err error) {
	if bytes.Count(data, []byte("\n")) > maxLines {
		return nil, input.PastLimit(maxLines, "lines")
	}
	for line := range strings.Lines(string(data)) {
		line = strings.TrimRight(line, "\r\n")
		lines = append(lines, strings.TrimRight(line, " \t"))
	}
	return lines, nil
}

// signaturesIn returns the packets in lines that hold nothing but blocks of signatures.
// As for apt, even an empty line between or after the blocks is too much.
func signaturesIn(lines []string) (packets []byte, err error) {
	for len(lines) > 0 {
		if lines[0] != beginSignature {
			return nil, errOutside
		}
		end := slices.Index(lines, endSignature)
		if end < 0 {
			return nil, errNotWhole
		}
		block, err := decodeBlock(slices.Values(lines[1:end]))
		if err != nil {
			return nil, errDamaged
		}
		packets = append(packets, block...)
		lines = lines[end+1:]
	}
	return packets, nil
}

// keysIn returns the packets in all blocks of a text, and passes over what is around them.
func keysIn(text []byte) (packets []byte, err error) {
	blocks := strings.Split(string(text), "-----BEGIN PGP ")[1:]
	if len(blocks) == 0 {
		return nil, errors.New("it has no key in ASCII armor")
	}
	for _, block := range blocks {
		_, block, _ = strings.Cut(block, "\n") // the rest of its first line
		block, _, _ = strings.Cut(block, "-----END")
		decoded, err := decodeBlock(strings.Lines(block))
		if err != nil {
			return nil, errors.New("its ASCII armor is damaged")
		}
		packets = append(packets, decoded...)
	}
	return packets, nil
}

// decodeBlock decodes what stands between a BEGIN line and its END line.
func decodeBlock(lines iter.Seq[string]) ([]byte, error) {
	var encoded strings.Builder
	for line := range lines {
		line = strings.TrimSpace(line)
		isHeader := strings.Contains(line, ":")
		isChecksum := strings.HasPrefix(line, "=") // the signatures make it needless
		if !isHeader && !isChecksum {
			encoded.WriteString(strings.TrimRight(line, "="))
		}
	}
	return base64.RawStdEncoding.DecodeString(encoded.String())
}
