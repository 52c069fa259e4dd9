package game

import (
	"fmt"
	"strings"
)

// Turn is a line of the move list. A move not known is empty.
type Turn struct {
	// Number is 0 when the game was joined too late to tell.
	Number       int
	White, Black string
}

// Turns returns the moves of a stretch in pairs.
func (s Stretch) Turns() (turns []Turn) {
	for _, ply := range s.Plies {
		if !ply.Black || len(turns) == 0 {
			turns = append(turns, Turn{})
		}
		last := &turns[len(turns)-1]
		if s.Whole {
			last.Number = len(turns)
		}
		if ply.Black {
			last.Black = ply.Algebraic
		} else {
			last.White = ply.Algebraic
		}
	}
	return turns
}

// Turns returns the present game as far back as it is known.
func (g *Game) Turns() (turns []Turn) {
	for _, s := range g.Stretches {
		if s.Whole {
			turns = nil
		}
		turns = append(turns, s.Turns()...)
	}
	return turns
}

// PGN returns the record. PGN cannot leave moves out, so each stretch is a game from its own position.
func (g *Game) PGN(satellite string) string {
	var out strings.Builder
	white, black := "Radio amateurs", satellite
	if g.Board.PlayBlack {
		white, black = black, white
	}
	for _, s := range g.Stretches {
		result := "*"
		if n := len(s.Plies); n > 0 && strings.HasSuffix(s.Plies[n-1].Algebraic, "#") {
			result = map[bool]string{false: "1-0", true: "0-1"}[s.Plies[n-1].Black]
		}
		fmt.Fprintf(&out, "[Event %q]\n[Site \"Earth orbit\"]\n[Date %q]\n[Round \"-\"]\n[White %q]\n[Black %q]\n[Result %q]\n",
			satellite+" chess", s.Began.UTC().Format("2006.01.02"), white, black, result)
		if !s.Whole {
			fmt.Fprintf(&out, "[SetUp \"1\"]\n[FEN %q]\n", s.FEN)
		}
		for i, t := range s.Turns() {
			if t.White == "" {
				fmt.Fprintf(&out, "\n%d... %s", i+1, t.Black)
			} else {
				out.WriteString(strings.TrimRight(fmt.Sprintf("\n%d. %s %s", i+1, t.White, t.Black), " "))
			}
		}
		out.WriteString("\n" + result + "\n\n")
	}
	return out.String()
}
