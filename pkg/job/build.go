package job

// The options of a job on source packages.
const (
	BuildOrder    Option = "build-order"
	BuildProfiles Option = "build-profiles"
)
