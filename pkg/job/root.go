package job

// The options that messages about a root and its addresses speak of.
const (
	ListsOption          Option = "lists"
	UpdateOption         Option = "update"
	MirrorOption         Option = "mirror"
	WithRecommendsOption Option = "with-recommends"
)

// Recommends is what a system's apt does with recommendations, by its setting
// APT::Install-Recommends.
type Recommends uint8

// What apt does with recommendations.
const (
	RecommendsUnknown Recommends = iota // no root was read
	RecommendsTaken                     // apt's default
	RecommendsNotTaken
)
