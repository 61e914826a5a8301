package report

import (
	"path"
	"slices"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// isKernel goes by the name, as apt does, since no field says that a package is one.
func isKernel(p *control.Package) bool {
	isForDebugging := strings.HasSuffix(p.Name, "-dbg") || strings.HasSuffix(p.Name, "-dbgsym")
	return strings.HasPrefix(p.Name, "linux-image-") && !isForDebugging
}

func kernelsOf(result *order.Result) []*control.Package {
	return slices.DeleteFunc(slices.Clone(result.Packages), func(p *control.Package) bool { return !isKernel(p) })
}

// forBoot returns the new packages in which the script looks for files of /boot,
// and the old ones that make room there before the first of them is unpacked.
func forBoot(plan *tsort.Plan) (coming, goingFirst []*control.Package) {
	for _, step := range plan.Steps {
		for _, p := range step.Packages {
			switch {
			case !isKernel(p) && path.Base(p.Section()) != "kernel":
			case step.Action.Unpacks():
				coming = append(coming, p)
			case step.Action == tsort.Remove && coming == nil:
				goingFirst = append(goingFirst, p)
			}
		}
	}
	return coming, goingFirst
}
