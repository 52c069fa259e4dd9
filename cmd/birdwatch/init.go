package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"birdwatch/decode/catalog"
	"birdwatch/radio/config"
	"birdwatch/radio/files"
	"birdwatch/radio/input"
	"birdwatch/tracking/place"
)

// ask reads one answer. The end of the input is an empty one.
func ask(ctx context.Context, e *env, answers *bufio.Reader, question string) (string, error) {
	fmt.Fprint(e.stderr, question+" ")
	typed := make(chan string, 1)
	go func() {
		line, _ := answers.ReadString('\n')
		typed <- strings.TrimSpace(line)
	}()
	select {
	case line := <-typed:
		return line, nil
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func newInit(e *env) *cobra.Command {
	var force bool
	cmd := &cobra.Command{Use: "init", Short: "Set the station up by answering four questions", Args: cobra.NoArgs}
	cmd.Flags().BoolVar(&force, "force", false, "replace config.toml, keeping the old one as config.toml.old")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		home, err := config.FindHome()
		if err != nil {
			return err
		}
		path := home.ConfigFile()
		old, noFile := os.ReadFile(path)
		if noFile == nil && !force {
			return fmt.Errorf("%s is there already: edit it, or add --force to start again", path)
		}
		known, err := home.Catalog()
		if err != nil {
			return err
		}
		s := &setup{home: home, catalog: known}
		if err := s.loadOrbits(e, ""); err != nil {
			return err
		}
		content, err := interview(cmd.Context(), e, s)
		if err == nil && noFile == nil {
			err = files.WriteWhole(path+".old", old)
		}
		if err == nil {
			err = files.WriteWhole(path, []byte(content))
		}
		if err == nil {
			e.notef("\nWrote %s.\nRun 'birdwatch elements update' for fresh orbits, and then 'birdwatch'.", path)
		}
		return err
	}
	return cmd
}

// interviewer asks the questions, one after another.
type interviewer struct {
	*env
	typed *bufio.Reader
	// err ends the interview: no later question is asked.
	err error
}

// answer asks until take accepts what is typed, or nothing is.
func (v *interviewer) answer(ctx context.Context, question string, take func(string) error) string {
	for v.err == nil {
		answer, err := ask(ctx, v.env, v.typed, question)
		v.err = err
		if answer == "" {
			break
		}
		refusal := take(answer)
		if refusal == nil {
			return answer
		}
		v.notef("%v", refusal)
		if !isTerminal(v.stdin) { // a script's later answers would go to the wrong questions
			v.err = misusef("nothing was written")
		}
	}
	return ""
}

func interview(ctx context.Context, e *env, s *setup) (string, error) {
	e.notef("Press enter to skip a question. 'birdwatch devices' lists ports and sound cards.")
	v := interviewer{env: e, typed: bufio.NewReader(e.stdin)}
	call := v.answer(ctx, "Your callsign:", config.CheckCall)
	at := v.answer(ctx, "Your place, as LAT,LON or a locator:", func(answer string) error {
		p, err := place.Parse(answer)
		if err == nil {
			e.notef("That is %s.", p.Describe())
		}
		return err
	})
	var inputs []string
	const inputQuestion = "Your input, such as audio, udp:7355, kiss:/dev/ttyUSB0@9600 or kiss:localhost:8001:"
	if spec := v.answer(ctx, inputQuestion, checkInput); spec != "" {
		inputs = []string{spec}
	}
	names := v.answer(ctx, "Satellites to follow, most wanted first, such as iss ao-73:", func(answer string) error {
		for _, name := range s.splitNames(answer) {
			if _, err := s.orbits.Resolve(s.catalog, name); err != nil {
				return err
			}
		}
		return nil
	})
	return config.Starter(call, at, inputs, s.splitNames(names)), v.err
}

func checkInput(answer string) error {
	in, err := input.Parse(answer, input.Options{})
	if _, missing := os.Stat(answer); err == nil && !in.Live && answer != "-" && missing != nil {
		return fmt.Errorf("%q is no input: a serial port needs kiss: or p3: before it", answer)
	}
	return err
}

// splitNames divides a list at its commas, and at spaces too unless they lie within a satellite's name.
func (s *setup) splitNames(list string) []string {
	var names []string
	for part := range strings.SplitSeq(list, ",") {
		_, err := s.orbits.Resolve(s.catalog, strings.TrimSpace(part))
		var clash *catalog.ClashError
		if err == nil || errors.As(err, &clash) {
			names = append(names, strings.TrimSpace(part))
		} else {
			names = append(names, strings.Fields(part)...)
		}
	}
	return names
}
