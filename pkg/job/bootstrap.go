package job

// BootstrapOption names [Request.Bootstrap] in messages.
const BootstrapOption Option = "bootstrap"

// Bootstrap asks for a system that is made from an empty directory. Nothing counts
// as installed, and the Essential packages come with those that are asked for.
type Bootstrap struct {
	// AptFiles holds the sources, pins and keys for the new system's apt. It maps
	// each absolute path there to the file to copy.
	AptFiles map[string]string
}
