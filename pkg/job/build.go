package job

// The options of a job on source packages.
const (
	BuildOrderOption    Option = "build-order"
	BuildProfilesOption Option = "build-profiles"
)
