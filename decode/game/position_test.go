package game

import (
	"sync"
	"testing"

	"birdwatch/decode/hades"
)

// The station and the console each read boards, on goroutines of their own.
func TestBoardsReadAtOnceStayApart(t *testing.T) {
	const rounds = 3000
	var readers sync.WaitGroup
	for _, placement := range []string{"4k3/8/8/8/8/8/8/R3K3", "7k/pp6/8/8/8/8/6PP/K7"} {
		readers.Go(func() {
			for range rounds {
				position, ok := infer(hades.Board{Placement: placement})
				if !ok || position.Placement() != placement || len(position.Legal()) == 0 {
					t.Errorf("%s was misread", placement)
					return
				}
				opening := Start().Placement()
				if opening != Opening {
					t.Errorf("the opening was read as %s", opening)
					return
				}
			}
		})
	}
	readers.Wait()
}
