package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set by the packaging script. Otherwise Go's own record of the build is used.
var version string

func newRoot(e *env) *cobra.Command {
	root := newConsole(e)
	root.Version, root.SilenceErrors, root.SilenceUsage = buildVersion(), true, true
	root.AddCommand(
		newDemo(e), newInit(e), newDevices(e), newSats(e), newDecode(e), newPasses(e), newLook(e), newLink(e), newPlan(e),
		newMove(e), newSimulate(e), newElements(e), newExport(e), newServe(e), newManPage(e),
	)
	return root
}

func buildVersion() string {
	info, known := debug.ReadBuildInfo()
	if version != "" || !known {
		return version
	}
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			return info.Main.Version + " (commit " + s.Value + ")"
		}
	}
	return "(devel, commit not recorded)"
}
