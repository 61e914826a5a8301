package job

// The options that messages about a root and its addresses speak of.
const (
	MirrorOption         Option = "mirror"
	WithRecommendsOption Option = "with-recommends"
)
