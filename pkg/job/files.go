package job

// FileOptions says how [FilesPass] learns which files the new packages ship. The
// zero value asks the control members of their .deb files.
type FileOptions struct {
	// ReadPayloads reads the whole payload of each .deb file that is to be
	// installed. That also shows symbolic links, and damage. If a repository is
	// judged, it also holds each file of the index to its size and sums.
	ReadPayloads bool
	// Contents names an archive's Contents files, which speak for the packages
	// of an index.
	Contents []string
	// Progress, if set, is called after each .deb file, one call at a time.
	Progress func(done, total int)
}

// The kinds of finding of [FilesPass]. The comments say who is in [Finding.Others].
const (
	FaultyDeb Kind = "faulty-deb" // dpkg would refuse a .deb file, or it is not the one in the index
	FileClash Kind = "file-clash" // two packages ship one path; those two, a new one first
	FileDoubt Kind = "file-doubt" // the same, but dpkg's verdict cannot be known
	Diverted  Kind = "diverted"   // a package ships the path to which another is diverted
	Takeover  Kind = "takeover"   // dpkg would drop a package that must stay; that one
)

// The options of [FileOptions].
const (
	ReadPayloadsOption Option = "read-payloads"
	ContentsOption     Option = "contents"
)
