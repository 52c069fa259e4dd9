package main

import (
	"bufio"
	"context"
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
		content, err := interview(cmd.Context(), e, known)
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

func interview(ctx context.Context, e *env, known *catalog.Catalog) (string, error) {
	list := func(answer string) []string { return strings.Fields(strings.ReplaceAll(answer, ",", " ")) }
	questions := []struct {
		text  string
		check func(string) error
	}{
		{"Your callsign:", config.CheckCall},
		{"Your place, as LAT,LON or a locator:", func(answer string) error {
			_, err := place.Parse(answer)
			return err
		}},
		{"Your input, such as audio, udp:7355, kiss:/dev/ttyUSB0@9600 or kiss:localhost:8001:", func(answer string) error {
			in, err := input.Parse(answer, input.Options{})
			if _, missing := os.Stat(answer); err == nil && !in.Live && answer != "-" && missing != nil {
				return fmt.Errorf("%q is no input: a serial port needs kiss: or p3: before it", answer)
			}
			return err
		}},
		{"Satellites to follow, most wanted first, such as iss ao-73:", func(answer string) (err error) {
			for _, name := range list(answer) {
				if _, err = known.Find(name); err != nil {
					break
				}
			}
			return err
		}},
	}
	e.notef("Press enter to skip a question. 'birdwatch devices' lists ports and sound cards.")
	typed, answers := bufio.NewReader(e.stdin), []string{}
	for len(answers) < len(questions) {
		q := questions[len(answers)]
		answer, err := ask(ctx, e, typed, q.text)
		if err != nil {
			return "", err
		}
		if err := q.check(answer); answer == "" || err == nil {
			answers = append(answers, answer)
		} else if e.notef("%v", err); !isTerminal(e.stdin) { // a script's later answers would go to the wrong questions
			return "", misusef("nothing was written")
		}
	}
	inputs := []string{answers[2]}
	if answers[2] == "" {
		inputs = nil
	}
	return config.Starter(answers[0], answers[1], inputs, list(answers[3])), nil
}
