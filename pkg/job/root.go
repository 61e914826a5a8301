package job

// The options that messages about a root and its addresses speak of.
const (
	Mirror         Option = "mirror"
	WithRecommends Option = "with-recommends"
)
