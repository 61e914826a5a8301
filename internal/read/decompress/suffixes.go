package decompress

// ListSuffixes returns the suffixes under which a repository may offer a list, in
// the order in which apt asks for them. The order matters: a publisher who gives up
// one compression often leaves its last file behind.
func ListSuffixes() []string {
	return []string{".xz", ".bz2", ".lzma", ".gz", ".lz4", ".zst", ""}
}
