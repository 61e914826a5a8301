package main

import (
	"errors"
	"os"
	"regexp"
	"strings"

	"pkg-order/internal/util/textfile"
)

// A listSyntax finds the items in a flag's value, and in a line of a file.
type listSyntax struct{ inFlag, inFile *regexp.Regexp }

// enclosed is a range of versions or the argument of a pattern. It is never split.
const enclosed = `\((?:"[^"]*"|[^()])*\)`

var (
	plainList = listSyntax{
		inFlag: regexp.MustCompile(`[^,]+`),
		inFile: regexp.MustCompile(`[^,\s]+`),
	}
	nameList = listSyntax{
		inFlag: regexp.MustCompile(`(?:` + enclosed + `|[^,])+`),
		inFile: regexp.MustCompile(`(?:\s*` + enclosed + `|[^,\s])+`),
	}
)

// appendTo returns the handler of a list flag. Items are parted by commas, and
// "@FILE" stands for the items in a file.
func appendTo(list *[]string) func(string) error { return plainList.appendTo(list) }

// appendNames is like appendTo, for a flag that names packages.
func appendNames(list *[]string) func(string) error { return nameList.appendTo(list) }

func (syntax listSyntax) appendTo(list *[]string) func(string) error {
	return func(text string) error {
		for _, item := range syntax.inFlag.FindAllString(text, -1) {
			if path, isFile := strings.CutPrefix(item, "@"); isFile {
				items, err := syntax.readItems(path)
				if err != nil {
					return err
				}
				*list = append(*list, items...)
			} else if item = strings.TrimSpace(item); item != "" {
				*list = append(*list, item)
			}
		}
		return nil
	}
}

// readItems reads items parted by commas or white space, with "#" comments.
func (syntax listSyntax) readItems(path string) (items []string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := textfile.ReadLines(file)
	for _, line := range lines {
		items = append(items, syntax.inFile.FindAllString(textfile.Uncomment(line), -1)...)
	}
	return items, err
}

// nonEmptyList makes the handler of a list flag refuse an unset shell variable, which
// would otherwise ask for everything.
func nonEmptyList(list *[]string, handler func(*[]string) func(string) error) func(string) error {
	return func(text string) error {
		if err := handler(list)(text); err != nil || len(*list) > 0 {
			return err
		}
		return errors.New("it is empty")
	}
}

// profileList takes the spaces of DEB_BUILD_PROFILES for commas.
func profileList(text string) string {
	if strings.HasPrefix(text, "@") {
		return text
	}
	return strings.Join(strings.Fields(text), ",")
}
