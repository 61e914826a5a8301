package control

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	logtest "github.com/sirupsen/logrus/hooks/test"
)

const sample = `Package: wren
Version: 1:2.0-1
Architecture: amd64
Maintainer: Zoë <zoe@example.org>
Essential: yes
Priority: required
Pre-Depends: libwren (>= 2.0)
Depends: mawk | gawk:any (<= 5), libc6 (= 2.36)
Filename: pool/wren.deb
Size: 120
Description: a bird
 It sings.
 .
  # Loudly.

Package: libwren
Version: 2.0
Architecture: amd64
Multi-Arch: same
Important: yes
Provides: bird (= 1)
Filename: pool/libwren.deb
Size: 34
`

func utf16Text(text string, little bool) string {
	var order binary.AppendByteOrder = binary.BigEndian
	if little {
		order = binary.LittleEndian
	}
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func TestReadKeepsEveryField(t *testing.T) {
	list, err := readText(sample)
	must(t, err)
	wantEqual(t, brief(list), "wren:amd64=1:2.0-1", "libwren:amd64=2.0")
	wren := list.slice()[0]
	lib := list.slice()[1]
	wantEqual[any](t, []any{wren.Essential, wren.Protected, wren.Priority, wren.MultiArch, wren.Filename, wren.Size},
		true, false, PriorityRequired, MultiArchNo, "pool/wren.deb", int64(120))
	wantEqual[any](t, []any{lib.Essential, lib.Protected, lib.Priority, lib.MultiArch},
		false, true, PriorityOptional, MultiArchSame)
	wantEqual(t, []string{lib.NameOn("amd64"), lib.NameOn("i386")}, "libwren", "libwren:amd64")
	wantEqual(t, relationsOf(wren, PreDepends), "libwren (>= 2.0)")
	wantEqual(t, relationsOf(wren, Depends), "mawk | gawk:any (<= 5)", "libc6 (= 2.36)")
	wantEqual(t, relationsOf(wren, Provides))
	wantEqual(t, relationsOf(lib, Provides), "bird (= 1)")
	wantEqual[any](t, []any{wren.Field("DESCRIPTION"), wren.Field("Absent"), len(maps.Collect(wren.Fields()))},
		"a bird\nIt sings.\n.\n # Loudly.", "", 11)
}

func TestVariantsReadAlike(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }
	fieldNames := regexp.MustCompile(`(?m)^[\w-]+:`)
	long := strings.Repeat(" ", 3*blockSize)
	variants := map[string]string{
		"CRLF":                    with("\n", "\r\n"),
		"CR":                      with("\n", "\r"),
		"CR and Latin-1":          with("\n", "\r", "ë", "\xeb"),
		"BOM":                     "\ufeff" + sample,
		"BOM of a joined file":    with("\n\n", "\n\n\ufeff"),
		"UTF-16LE":                utf16Text("\ufeff"+with("\n", "\r\n"), true),
		"UTF-16BE":                utf16Text("\ufeff"+sample, false),
		"UTF-16LE without a mark": utf16Text(sample, true),
		"UTF-16BE without a mark": utf16Text(sample, false),
		"Latin-1":                 with("ë", "\xeb"),
		"comments":                "# top\n\n" + with("\n", "\n# Depends: x\n"),
		"comment in a relation":   with(", ", ",\n# x,\n "),
		"no final newline":        strings.TrimSuffix(sample, "\n"),
		"extra separators":        "\n \n" + with("\n\n", "\n\n\n\t\n\n") + "\n\n ",
		"white separator":         with("\n\n", "\n \t\n"),
		"white, Version first":    with("\n\nPackage: libwren\nVersion: 2.0", "\n \nVersion: 2.0\nPackage: libwren"),
		"trailing spaces":         with("\n", " \t\n"),
		"lower-case fields":       fieldNames.ReplaceAllStringFunc(sample, strings.ToLower),
		"upper-case fields":       fieldNames.ReplaceAllStringFunc(sample, strings.ToUpper),
		"upper-case values":       with(" libwren", " LibWren", "yes", "Yes", "same", "Same"),
		"space before the colon":  with(": ", " \t: "),
		"value on the next line":  with(": ", ":\n "),
		"folded":                  with(", ", ",\n ", " | ", "\n\t| ", " (", "\n ("),
		"tight":                   with(": ", ":", ", ", ",", " | ", "|", " (", "(", "= ", "="),
		"spare commas":            with(", ", ", , ", "2.36)", "2.36),"),
		"obsolete operators":      with(">=", ">", "<=", "<", "(= ", "("),
		"empty fields":            with("Size:", "Breaks:\nProtected:\nSize:"),
		"very long lines":         with(", ", ","+long, "Size:", "X: x"+long+"x\nSize:"),
	}
	want, err := readText(sample)
	must(t, err)
	for name, text := range variants {
		t.Run(name, func(t *testing.T) {
			lean, err := Reader{Lean: true}.Read(iotest.HalfReader(strings.NewReader(text)), "f")
			must(t, err)
			wantEqual(t, describe(lean), describe(want)...)
			full, err := readText(text)
			must(t, err)
			wantEqual(t, describe(full), describe(want)...)
			for _, field := range []string{"Maintainer", "Description"} {
				wantEqual(t, []string{full.slice()[0].Field(field)}, want.slice()[0].Field(field))
			}
		})
	}
}

// Each byte around a separator takes its turn as the last of a block.
func TestBlockBoundaries(t *testing.T) {
	for _, separator := range []string{"\n\n", "\r\n\r\n", "\n \n", "\n \n \n# c\n"} {
		head := "Package: a\nVersion: 1\nX: "
		tail := "\n \n y" + separator + "Package: b\nVersion: 2\n"
		for shift := range len(tail) + 1 {
			text := head + strings.Repeat("x", blockSize-len(head)-shift) + tail
			list, err := readText(text)
			must(t, err)
			wantEqual(t, brief(list), "a:=1", "b:=2")
			_, err = readText(text + "?\n")
			wantErrors(t, err, fmt.Sprintf("f:%d: expected", strings.Count(text, "\n")+1))
		}
	}
}

func TestManyBlocksKeepTheirOrder(t *testing.T) {
	const n = 2000
	index := generateIndex(n)
	list, err := readText(index)
	must(t, err)
	var want []string
	for i := range n {
		want = append(want, fmt.Sprintf("pkg%d:amd64=%d:1.%[1]d~rc1-2+b1", i, i%7))
	}
	wantEqual(t, brief(list), want...)

	lines := strings.Count(index, "\n") / n
	_, err = readText(strings.NewReplacer("old3 (<=", "old3 (==", "old1999 (<=", "old1999 (==").Replace(index))
	wantErrors(t, err, fmt.Sprintf("f:%d: Breaks", 3*lines+9), fmt.Sprintf("f:%d: Breaks", 1999*lines+9))

	_, err = readText(strings.ReplaceAll(index, "(<=", "(=="))
	wantErrors(t, err, append(slices.Repeat([]string{"Breaks"}, maxErrors), "more errors follow")...)
}

const stub = "Package: a\nVersion: 1\n"

var refused = map[string]struct {
	text string
	want []string
}{
	"HTML":      {"\n<!DOCTYPE html>\n<html>\n\n<p>Not found\n", []string{"f:1: ...HTML page"}},
	"binary":    {"\x7fELF\x02\x01\x01\x00\x00", []string{"f:1: ...binary data"}},
	"a .deb":    {arMagic + "debian-binary", []string{"f:1: this is a .deb"}},
	"InRelease": {"-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\nOrigin: x\n", []string{"f:1: ...InRelease"}},
	"Release": {
		"Origin: x\nSuite: stable\nVersion: 12.1\nSHA256:\n 00 1 a\n 00 2 b\n",
		[]string{"f:1: ...Release file"},
	},
	"Sources": {
		strings.Repeat(stub+"Binary: a, b\nArchitecture: any all\nFormat: 3.0 (quilt)\n\n", 2),
		[]string{"f:1: ...Sources file"},
	},
	"debian/control": {
		"Source: a\nSection: misc\n\nPackage: a\nDepends: ${misc:Depends}\n",
		[]string{"f:1: ...source package"},
	},
	"cut in a field name": {
		sample + "\nPackage: a\nVers",
		[]string{`f:26: expected "Field: value", found "Vers"`, "f:26: ...fetch or copy it again"},
	},
	"cut in a relation": {
		sample + "\n" + stub + "Depends: b (>",
		[]string{"f:27: Depends", "f:27: ...middle of a stanza"},
	},
	"cut before Version": {
		sample + "\nPackage: a\nSource: b",
		[]string{"f:25: a has no Version", "f:26: ...middle of a stanza"},
	},
	"cut in a file name": {strings.TrimSuffix(sample, "deb\nSize: 34\n"), []string{"f:22: ...middle of a stanza"}},
	"folded relation": {
		stub + "Depends: b,\n# c\n c (=> 1),\n d\n",
		[]string{`f:5: Depends: cannot read "c (=> 1)": "=>" is not`},
	},
	"repeated field":     {stub + "Depends: b\nDEPENDS: c\n", []string{`f:4: the field "DEPENDS" is repeated`}},
	"missing separator":  {stub + stub, []string{"f:3: ...empty line missing"}},
	"stray separator":    {stub + "\nDepends: b\n", []string{"f:4: ...no Package"}},
	"stray indent":       {" " + stub, []string{"f:1: ...continues no field"}},
	"control characters": {"Package: a\x1b[2J\n", []string{`f:1: a\x1b[2j has no Version`}},
	"same and all":       {stub + "Architecture: all\nMulti-Arch: same\n", []string{"f:1: a cannot be both"}},
	"several at a time": {
		"Package: a\n b\nVersion: x:1\nSize: -1\nEssential: 1\nMulti-Arch: any\nFilename: a\n b\nConflicts: b | c\n\n" +
			stub + "Status: installed\n\n" + stub + "Status: want ok installed\n\n" +
			stub + "Status: install bad installed\n\n" + stub + "Status: install ok gone\n",
		[]string{
			"f:1: Package: ...several lines", "f:3: Version: the epoch", "f:4: Size",
			"f:5: Essential", "f:6: Multi-Arch",
			"f:7: Filename", "f:9: Conflicts: ...cannot have alternatives",
			"f:13: ...three words", `f:17: Status: "want"`, `f:21: Status: "bad"`, `f:25: Status: "gone"`,
		},
	},
}

func TestRefusals(t *testing.T) {
	for name, test := range refused {
		t.Run(name, func(t *testing.T) {
			list, err := readText(test.text)
			wantErrors(t, err, test.want...)
			_, ok := errors.AsType[*SyntaxError](err)
			if !ok || list != nil {
				t.Errorf("got %v and a %T, want only a SyntaxError", brief(list), err)
			}
		})
	}
}

func TestIndexIsNoStatusFile(t *testing.T) {
	_, err := Reader{}.ReadStatus(strings.NewReader(sample), "f")
	wantErrors(t, err, "f:1: wren has no Status field")
	if !errors.Is(err, ErrNoStatus) {
		t.Errorf("%v is not ErrNoStatus", err)
	}
}

func TestStatusField(t *testing.T) {
	for text, want := range map[string]struct {
		status     Status
		present    bool
		configured Version
	}{
		"install ok installed":             {Status{State: Installed}, true, "1"},
		"hold ok triggers-pending":         {Status{State: TriggersPending, Held: true}, true, "1"},
		"install hold,user installed":      {Status{State: Installed, Held: true}, true, "1"},
		"deinstall ok triggers-awaited":    {Status{State: TriggersAwaited, Deselected: true}, true, "1"},
		"install ok half-configured":       {Status{State: HalfConfigured}, true, "0.9"},
		"install ok unpacked":              {Status{State: Unpacked}, true, "0.9"},
		"install reinstreq half-installed": {Status{State: HalfInstalled, Reinstall: true}, true, "0.9"},
		"deinstall ok config-files":        {Status{State: ConfigFiles, Deselected: true}, false, "0.9"},
		"purge ok not-installed":           {Status{State: NotInstalled, Deselected: true}, false, "0.9"},
	} {
		p, err := ParsePackage(stub + "Config-Version: 0.9\nStatus: " + text)
		must(t, err)
		wantEqual[any](t, []any{p.Status, p.Status.State.Present(), p.ConfigVersion()},
			want.status, want.present, want.configured)
	}
}

func TestWarnings(t *testing.T) {
	installed := record("a_b", "git-r0", "all", Installed)
	for text, want := range map[string][]string{
		sample:                nil,
		installed:             nil,
		installed + installed: {"f: 1 of its stanzas repeat a package; as in dpkg, the last one counts"},
		"Package: $(a)\nVersion: v1\n": {
			`f:1: dpkg will refuse the package name "$(a)"`, `f:1: dpkg will refuse the version "v1"`,
		},
	} {
		logger, hook := logtest.NewNullLogger()
		_, err := Reader{Logger: logger}.Read(strings.NewReader(text), "f")
		must(t, err)
		var got []string
		for _, entry := range hook.AllEntries() {
			got = append(got, entry.Message)
		}
		wantEqual(t, got, want...)
	}
}

func TestAControlFileMayHaveAnySize(t *testing.T) {
	pkg, err := ParsePackage(stub + "Size: 12K\n")
	must(t, err)
	wantEqual(t, []int64{pkg.Size}, 0)
}

func TestWhatALeanReaderKeeps(t *testing.T) {
	const sums = "MD5sum: 1\nSHA512: 5\n"
	list, err := Reader{Lean: true}.Read(strings.NewReader(
		stub+sums+"Section: contrib/tasks\nInstalled-Size: 3\n\n"+stub+sums+"SHA256: 2\nInstalled-Size: 3M\n"), "f")
	must(t, err)
	var got []string
	for p := range list.All() {
		got = append(got, fmt.Sprintf("%s,%t,%d,%s,%s",
			p.Section(), p.IsMetapackage(), p.InstalledSize(), p.Field("MD5sum"), p.Field("SHA512")))
	}
	wantEqual(t, got, "contrib/tasks,true,3072,1,5", ",false,0,1,5")
}
