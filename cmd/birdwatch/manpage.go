package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// newManPage is for the packaging script.
func newManPage(e *env) *cobra.Command {
	return &cobra.Command{Use: "man", Short: "Print the manual page", Hidden: true, Args: cobra.NoArgs, Run: func(cmd *cobra.Command, _ []string) {
		fmt.Fprint(e.stdout, ".TH BIRDWATCH 1\n.SH NAME\nbirdwatch \\- a terminal telemetry console for amateur satellites\n.SH COMMANDS\n")
		describe(e, cmd.Root())
		fmt.Fprint(e.stdout, ".SH FILES\nconfig.toml and satellites/ are in ~/.config/birdwatch, and the logbook in ~/.local/share/birdwatch.\n"+
			"BIRDWATCH_HOME puts them all in one folder.\n.SH SEE ALSO\nThe manual, in /usr/share/doc/birdwatch.\n")
	}}
}

func describe(e *env, cmd *cobra.Command) {
	escape := strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n'", "\n\\&'", "\n.", "\n\\&.").Replace
	about := cmd.Long
	if about == "" {
		about = cmd.Short + "."
	}
	fmt.Fprintf(e.stdout, ".SS %s\n.nf\n%s\n\n%s.fi\n", escape(cmd.UseLine()), escape(strings.TrimSpace(about)), escape(cmd.LocalFlags().FlagUsagesWrapped(72)))
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() && sub.Name() != "completion" {
			describe(e, sub)
		}
	}
}
