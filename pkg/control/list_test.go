package control

import "testing"

func TestListOverrides(t *testing.T) {
	const same = "Multi-Arch: same"
	old := record("a", "1", "amd64", Installed)
	for name, test := range map[string]struct {
		stanzas []string
		want    []string
	}{
		"versions of an index stand side by side": {[]string{stub, "Package: a\nVersion: 2"}, []string{"a:=1", "a:=2"}},
		"a later record overrides": {
			[]string{old, record("a", "2", "amd64", ConfigFiles)}, []string{"a:amd64=2 config-files"},
		},
		"a package changes architecture": {
			[]string{old, record("a", "2", "all", Unpacked)}, []string{"a:all=2 unpacked"},
		},
		"leftovers do not displace an installed package": {
			[]string{old, record("a", "0", "i386", ConfigFiles)},
			[]string{"a:amd64=1 installed", "a:i386=0 config-files"},
		},
		"Multi-Arch: same is installed twice": {
			[]string{
				record("a", "1", "amd64", Installed, same),
				record("a", "1", "i386", Installed, same),
				record("a", "2", "i386", Unpacked, same),
			},
			[]string{"a:amd64=1 installed", "a:i386=2 unpacked"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var list List
			for _, stanza := range test.stanzas {
				p, err := ParsePackage(stanza)
				must(t, err)
				list.Add(p)
			}
			wantEqual(t, brief(&list), test.want...)
		})
	}
}

func TestListRemove(t *testing.T) {
	const same = "Multi-Arch: same"
	list, err := readText(record("a", "1", "amd64", Installed, same) + record("a", "1", "i386", Installed, same) +
		record("a", "1", "armhf", Installed, same) + record("b", "1", "all", Installed))
	must(t, err)
	wantEqual(t, brief(&List{packages: list.Remove("a:i386")}), "a:i386=1 installed")
	wantEqual(t, []int{len(list.Remove("absent")), len(list.Remove("A")), list.Len()}, 0, 2, 1)

	// b has moved, and its record must still be found.
	later, err := readText(record("b", "2", "all", Installed))
	must(t, err)
	list.Merge(later)
	list.Merge(nil)
	wantEqual(t, brief(list), "b:all=2 installed")
}
