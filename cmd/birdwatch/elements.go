package main

import (
	"errors"

	"github.com/spf13/cobra"

	"birdwatch/radio/orbits"
)

func newElements(e *env) *cobra.Command {
	cmd := &cobra.Command{Use: "elements", Short: "Fetch or import orbital elements", Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
		return misusef("say which: 'elements update' or 'elements import FILE'")
	}}
	cmd.AddCommand(newElementsUpdate(e), &cobra.Command{
		Use: "import FILE...", Short: "Store the elements in two-line or OMM files", Args: cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, paths []string) error {
			s, err := loadSetup()
			if err != nil {
				return err
			}
			for _, path := range paths {
				err = errors.Join(err, importElements(e, s, path))
			}
			return err
		},
	})
	return cmd
}

func importElements(e *env, s *setup, path string) error {
	sets, problems, err := orbits.ReadFile(path)
	if err != nil {
		return err
	}
	e.noteProblems(path, problems)
	e.warnOf(orbits.Of(sets).SharedNumbers())
	newer, err := orbits.StoreAt(s.home.ElementsDir(), sets, e.now())
	if err == nil {
		e.notef("%s: %d read, %d newer than those stored", path, len(sets), newer)
	}
	return err
}

func newElementsUpdate(e *env) *cobra.Command {
	var source string
	cmd := &cobra.Command{Use: "update", Short: "Fetch elements, at most every two hours", Args: cobra.NoArgs}
	cmd.Flags().StringVar(&source, "source", "", "celestrak, amsat or a `URL` (default the configured one)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := loadSetup()
		if err != nil {
			return err
		}
		if source != "" {
			s.config.Elements.Source = source
		}
		if err := s.config.Elements.Validate(); err != nil {
			return misusef("--%w", err)
		}
		fetched, err := orbits.Update(cmd.Context(), s.home.ElementsDir(), s.config.Elements, e.now())
		if errors.Is(err, orbits.ErrTooSoon) {
			e.notef("nothing was fetched: %v", err)
			return nil
		} else if err == nil {
			e.noteProblems("the source", fetched.Problems)
			e.notef("%d fetched, %d newer than those stored", fetched.Sets, fetched.Newer)
		}
		return err
	}
	return cmd
}
