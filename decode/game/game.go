package game

import (
	"fmt"
	"slices"
	"time"

	"github.com/corentings/chess/v2"

	"birdwatch/decode/hades"
)

const (
	// grace is how long after a move a board may still have been made without it.
	grace = 20 * time.Second
	// maxStretches bounds the record of a station that runs for years.
	maxStretches = 64
)

// Ply is one side's move.
type Ply struct {
	Squares, Algebraic string
	Black              bool
}

// Stretch is a run of moves with none missed.
type Stretch struct {
	// FEN is the position before them, and Whole is set if that is the opening.
	FEN   string
	Whole bool
	Began time.Time
	Plies []Ply
}

// Progress is the fate of a move of ours.
type Progress string

// The fates.
const (
	Sent       Progress = "sent"
	Seen       Progress = "seen on the board"
	Answered   Progress = "answered"
	Unanswered Progress = "unanswered"
	Refused    Progress = "refused as invalid"
	Overtaken  Progress = "another station moved first"
)

// Ours is the last move that we sent.
type Ours struct {
	hades.Move
	At       time.Time
	Forced   bool
	Progress Progress
}

// Game is what is known of the game. The zero value knows nothing.
type Game struct {
	// Board is the last one heard, at BoardAt.
	Board     hades.Board
	BoardAt   time.Time
	Stretches []Stretch
	Ours      *Ours
	Cycle     Cycle

	// position is nil when the board is no position of chess.
	position Position
}

// Hear takes any clear packet from the satellite.
func (g *Game) Hear(packet []byte, at time.Time) {
	g.Cycle.hear(hades.Type(packet[0]), at)
	b, isBoard := hades.ParseBoard(packet)
	if !isBoard {
		return
	}
	moved, refusedBefore := b.Placement != g.Board.Placement, g.Board.Status == hades.InvalidMove
	var plies []Ply
	if moved {
		plies = g.advance(b, at)
	}
	g.Board, g.BoardAt = b, at
	if g.Ours != nil && at.After(g.Ours.At) {
		g.follow(moved, refusedBefore, plies)
	}
}

// advance explains the new board by a move or two if it can, which also carries the castling rights over.
func (g *Game) advance(b hades.Board, at time.Time) []Ply {
	if g.position.Position != nil && b.Placement != Opening {
		if next, plies := explain(g.position, b.Placement, 2); plies != nil {
			last := &g.Stretches[len(g.Stretches)-1]
			g.position, last.Plies = next, append(last.Plies, plies...)
			return plies
		}
	}
	g.Stretches = slices.DeleteFunc(g.Stretches, func(s Stretch) bool { return len(s.Plies) == 0 })
	stretch := Stretch{FEN: Start().String(), Whole: true, Began: at}
	if g.position, stretch.Plies = explain(Start(), b.Placement, 2); stretch.Plies == nil {
		var sound bool
		if g.position, sound = infer(b); !sound {
			g.position = Position{}
			return nil
		}
		stretch.FEN, stretch.Whole = g.position.String(), b.Placement == Opening
	}
	g.Stretches = append(g.Stretches[max(0, len(g.Stretches)-maxStretches):], stretch)
	return stretch.Plies
}

func explain(from Position, placement string, depth int) (Position, []Ply) {
	for _, m := range from.ValidMoves() {
		next, rest := Position{from.Update(&m)}, []Ply(nil)
		if next.Placement() != placement {
			if depth == 1 {
				continue
			}
			if next, rest = explain(next, placement, depth-1); rest == nil {
				continue
			}
		}
		return next, append([]Ply{{squaresOf(m), from.algebraic(m), from.blackToMove()}}, rest...)
	}
	return from, nil
}

func (g *Game) follow(moved, refusedBefore bool, plies []Ply) {
	o, b := g.Ours, g.Board
	played := b.LastMove == o.Squares || len(plies) > 0 && plies[0].Squares == o.Squares || len(plies) == 0 && b.Call == o.Call
	switch {
	case o.Progress == Answered || o.Progress == Overtaken:
	case moved && (o.Progress == Seen || played && b.LastMove != o.Squares):
		o.Progress = Answered
	case moved && played:
		o.Progress = Seen
	case moved:
		o.Progress = Overtaken
	case o.Progress != Sent:
	case b.Status == hades.InvalidMove && !refusedBefore:
		o.Progress = Refused
	case g.BoardAt.Sub(o.At) > grace:
		o.Progress = Unanswered
	}
}

// Tick gives a move up when a whole cycle has brought no board.
func (g *Game) Tick(now time.Time) {
	if g.Ours != nil && g.Ours.Progress == Sent && now.Sub(g.Ours.At) > CycleLength+time.Minute {
		g.Ours.Progress = Unanswered
	}
}

// Send notes that a move has gone out.
func (g *Game) Send(m hades.Move, forced bool, at time.Time) { g.Ours = &Ours{m, at, forced, Sent} }

func (g *Game) ourTurn() bool {
	return g.position.Position != nil && g.Board.Status != hades.Thinking && g.position.blackToMove() == g.Board.PlayBlack
}

// Legal returns the moves open to us, and none when it is not our turn.
func (g *Game) Legal() []string {
	if !g.ourTurn() {
		return nil
	}
	return g.position.Legal()
}

// Read reads a move of ours, as [Position.Read] does.
func (g *Game) Read(text string) (squares, objection string, err error) {
	if g.ourTurn() {
		return g.position.Read(text)
	}
	squares, _, given := ReadSquares(text)
	if !given {
		return "", "", fmt.Errorf("%q cannot be read, since %s: give the move as squares, such as e2e4", text, g.Status())
	}
	if g.position.Position != nil { // with no board there is nothing to object to
		objection = "it is the satellite's turn"
	}
	return squares, objection, nil
}

// Status says whose turn it is, in words.
func (g *Game) Status() string {
	switch {
	case g.Board.Placement == "":
		return "no board has been heard"
	case g.position.Position == nil:
		return "the board is no position of chess"
	case g.position.Status() == chess.Checkmate && g.position.blackToMove() == g.Board.PlayBlack:
		return "checkmate: the satellite wins"
	case g.position.Status() == chess.Checkmate:
		return "checkmate: the amateurs win"
	case g.position.Status() == chess.Stalemate:
		return "stalemate"
	case g.Board.Status == hades.InvalidMove:
		return "invalid move; your move"
	case !g.ourTurn():
		return "the satellite is thinking"
	case g.Board.Status == hades.NoGame:
		return "no game yet; your move"
	}
	return "your move"
}
