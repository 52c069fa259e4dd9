package audio

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"birdwatch/decode/text"
)

// helper is a program that records, plays or converts. Reading it reads its output.
type helper struct {
	io.Reader
	stop context.CancelFunc
	// wait returns how the program ended, in its own words.
	wait func() error
}

// lastWords keeps the end of what a program complains of.
type lastWords struct{ text []byte }

func (l *lastWords) Write(p []byte) (int, error) {
	l.text = append(l.text, p...)
	l.text = l.text[max(0, len(l.text)-200):]
	return len(p), nil
}

func isInstalled(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

// startHelper runs the first of the command lines whose program is installed.
func startHelper(ctx context.Context, stdin io.Reader, purpose string, choices ...[]string) (*helper, error) {
	var names []string
	for _, args := range choices {
		if !isInstalled(args[0]) {
			names = append(names, args[0])
			continue
		}
		ctx, stop := context.WithCancel(ctx)
		cmd, complaint := exec.CommandContext(ctx, args[0], args[1:]...), &lastWords{}
		cmd.Stdin, cmd.Stderr, cmd.WaitDelay = stdin, complaint, 200*time.Millisecond
		out, err := cmd.StdoutPipe()
		if err == nil {
			err = cmd.Start()
		}
		if err != nil {
			stop()
			return nil, fmt.Errorf("starting %s: %w", args[0], err)
		}
		return &helper{out, stop, sync.OnceValue(func() error {
			if err := cmd.Wait(); err != nil {
				return fmt.Errorf("%s ended with %w: %s", args[0], err, strings.TrimSpace(text.Clean(string(complaint.text))))
			}
			return nil
		})}, nil
	}
	return nil, fmt.Errorf("%s needs %s, and no such program is installed: install one", purpose, strings.Join(names, " or "))
}

// Close ends the program.
func (h *helper) Close() error {
	h.stop()
	_ = h.wait() // it was killed, which is no fault
	return nil
}
