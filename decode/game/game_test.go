package game

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/corentings/chess/v2"

	"birdwatch/assets/testenv"
	"birdwatch/decode/hades"
)

var noon = time.Date(2024, 5, 30, 12, 0, 0, 0, time.UTC)

// after returns the board packet after some moves from the opening.
func boardAfter(moves string, status hades.GameStatus) []byte {
	p, b := Start(), hades.Board{Call: "N0CALL", Status: status}
	for _, b.LastMove = range strings.Fields(moves) {
		p, _ = p.Play(b.LastMove)
	}
	b.Placement = p.Placement()
	return b.Packet()
}

func TestTheFateOfOurMove(t *testing.T) {
	for want, boards := range map[Progress][][]byte{
		Sent:       nil,
		Seen:       {boardAfter("e2e4", hades.Thinking)},
		Answered:   {boardAfter("e2e4 c7c5", hades.AwaitingMove)},
		Overtaken:  {boardAfter("d2d4", hades.Thinking), boardAfter("d2d4 d7d5", hades.AwaitingMove)},
		Refused:    {boardAfter("", hades.InvalidMove)},
		Unanswered: {boardAfter("", hades.AwaitingMove)},
	} {
		var g Game
		g.Hear(boardAfter("", hades.AwaitingMove), noon)
		g.Send(hades.Move{Call: "N0CALL", Squares: "e2e4"}, false, noon)
		for _, packet := range boards {
			g.Hear(packet, noon.Add(time.Minute))
		}
		if g.Ours.Progress != want {
			t.Errorf("got %q, want %q", g.Ours.Progress, want)
		}
	}
}

func TestReadingMoves(t *testing.T) {
	var g Game // joined late, so the rights are inferred
	g.Hear(hades.Board{Placement: "4k3/1P6/8/3pP3/8/2n5/1P1B4/R3K1NR", LastMove: "d7d5", Status: hades.AwaitingMove}.Packet(), noon)
	for text, want := range map[string]string{
		"Nf3": "g1f3", "nf3": "g1f3", "G1-F3": "g1f3", "exd6": "e5d6", "bxc3": "b2c3", "Bxc3": "d2c3", "b8": "b7b8", "b8=Q+": "b7b8",
		"b7b8n": "b7b8 objected", "e1g1": "e1g1 objected", "Qh5": "error", "rubbish": "error",
	} {
		got, objection, err := g.Read(text)
		if err != nil {
			got = "error"
		} else if objection != "" {
			got += " objected"
		}
		if got != want {
			t.Errorf("%s gave %q, want %q", text, got, want)
		}
	}
}

func TestCastlingIsInferredAndThenRemembered(t *testing.T) {
	const moves = "e2e4 e7e5 g1f3 g8f6 f1e2 f8e7"
	var g Game
	for i, more := range []string{"", " e1f1 a7a6", " e1f1 a7a6 f1e1 a6a5"} {
		g.Hear(boardAfter(moves+more, hades.AwaitingMove), noon)
		if got := slices.Contains(g.Legal(), "e1g1"); got != (i == 0) {
			t.Errorf("after%s castling is %v", more, got)
		}
	}
}

func TestPGNIsReadByAnotherProgram(t *testing.T) {
	var g Game
	for _, moves := range []string{"f2f3", "f2f3 e7e5", "f2f3 e7e5 g2g4 d8h4"} {
		g.Hear(boardAfter(moves, hades.AwaitingMove), noon)
	}
	read := chess.NewGame(testenv.Must(chess.PGN(strings.NewReader(g.PGN("URESAT-1")))))
	if len(read.Moves()) != 4 || read.Outcome() != chess.BlackWon || g.Status() != "checkmate: the satellite wins" || g.Turns()[1] != (Turn{2, "g4", "Qh4#"}) {
		t.Errorf("%s\n%s", g.Status(), g.PGN("URESAT-1"))
	}
}

func TestTheCycleIsLearnt(t *testing.T) {
	var c Cycle
	c.hear(1, noon.Add(time.Minute))
	if now := noon.Add(90 * time.Second); !c.NextBoard(now).IsZero() || c.NextSlot(now).Sub(noon) != 128*time.Second {
		t.Errorf("from a power packet: board %v, slot %v", c.NextBoard(now), c.NextSlot(now))
	}
	c.hear(5, noon.Add(270*time.Second))
	if got := c.NextBoard(noon.Add(10 * time.Minute)).Sub(noon); got != CycleLength+510*time.Second {
		t.Errorf("the next board is at %v", got)
	}
}

func FuzzBoards(f *testing.F) {
	f.Add(boardAfter("e2e4", hades.Thinking), boardAfter("e2e4 e7e5", hades.AwaitingMove), "Nf3")
	f.Fuzz(func(t *testing.T, first, second []byte, move string) {
		var g Game
		for _, data := range [][]byte{first, second} {
			g.Hear(append(append([]byte{hades.BoardByte}, data[min(1, len(data)):]...), make([]byte, 43)...)[:43], noon)
		}
		if squares, _, err := g.Read(move); err == nil && len(squares) != 4 || g.Status() == "" || strings.Contains(g.PGN("x"), "%!") {
			t.Errorf("read %q", squares)
		}
	})
}
