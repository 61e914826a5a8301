package dpkgtest

import (
	"archive/tar"
	"bytes"
	"crypto/md5"
	"fmt"
	"maps"
	"path"
	"slices"
)

// An Archive is the contents of a .deb file.
type Archive struct {
	// Control maps the names of the control member's files to their text.
	Control map[string]string
	// Files maps absolute paths to their contents, and Links to their targets.
	Files, Links map[string]string
}

// NewArchive returns one that has a control file, and room for more.
func NewArchive(control string) Archive {
	return Archive{
		Control: map[string]string{"control": control},
		Files:   make(map[string]string),
		Links:   make(map[string]string),
	}
}

// AddMD5Sum lists one of the files in md5sums.
func (a Archive) AddMD5Sum(path string) {
	a.Control["md5sums"] += fmt.Sprintf("%x  %s\n", md5.Sum([]byte(a.Files[path])), path[1:])
}

// Directories returns those that hold the files and links, parents first.
func (a Archive) Directories() (directories []string) {
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(a.Files)), maps.Keys(a.Links)) {
		for name = path.Dir(name); len(name) > 1; name = path.Dir(name) {
			directories = append(directories, name)
		}
	}
	slices.Sort(directories)
	return slices.Compact(directories)
}

// Bytes returns the .deb file. Its members are not compressed.
func (a Archive) Bytes() []byte {
	out := bytes.NewBufferString("!<arch>\n")
	for _, member := range []struct {
		name string
		data []byte
	}{
		{"debian-binary", []byte("2.0\n")},
		{"control.tar", tarOf(nil, a.Control, nil)},
		{"data.tar", tarOf(append([]string{"/"}, a.Directories()...), a.Files, a.Links)},
	} {
		fmt.Fprintf(out, "%-16s%-12d%-6d%-6d%-8s%-10d`\n", member.name, 0, 0, 0, "100644", len(member.data))
		out.Write(member.data)
	}
	return out.Bytes()
}

func tarOf(directories []string, files, links map[string]string) []byte {
	var out bytes.Buffer
	archive := tar.NewWriter(&out) // writing to memory cannot fail
	add := func(kind byte, name, target, text string) {
		_ = archive.WriteHeader(&tar.Header{
			Typeflag: kind,
			Name:     "." + path.Join("/", name),
			Linkname: target,
			Mode:     0o755,
			Size:     int64(len(text)),
			Format:   tar.FormatGNU,
		})
		_, _ = archive.Write([]byte(text))
	}
	for _, name := range directories {
		add(tar.TypeDir, name, "", "")
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		add(tar.TypeReg, name, "", files[name])
	}
	for _, name := range slices.Sorted(maps.Keys(links)) {
		add(tar.TypeSymlink, name, links[name], "")
	}
	_ = archive.Close()
	return out.Bytes()
}
