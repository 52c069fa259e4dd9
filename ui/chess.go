package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

// chessTab is the game with URESAT-1.
type chessTab struct {
	*desk
	cursor, chosen string
}

func (*chessTab) title() string { return "Chess" }

func (t *chessTab) bindings() []binding {
	idle := func() bool { return t.shot.Chess == nil }
	return []binding{
		{keys: append(keys("m"), strings.Split("abcdefghnNBRQKO0", "")...), label: "m", hint: "type a move", help: "type a move such as e2e4 or Nf3; or just begin typing it", hidden: idle,
			run: func(key string) {
				t.dialog = &prompt{title: "Your move", editor: newEditor(strings.TrimPrefix(key, "m")), done: t.offer}
			}},
		{keys: keys("up", "down", "left", "right"), label: "←↑↓→", hint: "cursor", help: "move the cursor", hidden: idle, run: t.moveCursor},
		{keys: keys("enter"), hint: "pick", help: "pick a piece up, or put it down", hidden: idle, run: func(string) { t.pick(t.cursor) }},
		{keys: keys("esc"), help: "put it back", run: func(string) { t.chosen = "" }},
		{keys: keys("r"), hint: "resend", help: "send an unanswered move again", hidden: func() bool { return t.unanswered() == "" }, run: func(string) {
			if move := t.unanswered(); move != "" {
				t.offer(move)
			}
		}},
		{keys: keys("p"), hint: "PGN", help: "save the game as PGN", hidden: idle, run: func(string) { t.do(view.SaveGame{}, nil) }},
	}
}

func (t *chessTab) unanswered() string {
	if c := t.shot.Chess; c != nil && c.Ours != nil && c.Ours.Resend {
		return c.Ours.Move
	}
	return ""
}

func (t *chessTab) moveCursor(key string) {
	step := map[string][2]int{"left": {-1, 0}, "right": {1, 0}, "up": {0, 1}, "down": {0, -1}}[key]
	sign := direction(t.shot.Chess == nil || !t.shot.Chess.PlayBlack)
	t.cursor = string([]rune{max('a', min('h', rune(int(t.cursor[0])+sign*step[0]))), max('1', min('8', rune(int(t.cursor[1])+sign*step[1])))})
}

func (t *chessTab) targets(from string) (squares []string) {
	for i := 0; t.shot.Chess != nil && i < len(t.shot.Chess.Legal); i++ {
		if move := t.shot.Chess.Legal[i]; move[:2] == from {
			squares = append(squares, move[2:])
		}
	}
	return squares
}

func (t *chessTab) pick(square string) {
	from := t.chosen
	switch t.cursor, t.chosen = square, ""; {
	case from == square:
	case from == "" || len(t.targets(square)) > 0: // another piece of ours
		t.chosen = square
	default:
		t.offer(from + square)
	}
}

// offer has the station check a move, and sends it once every question is answered.
func (t *chessTab) offer(text string) {
	if text == "" {
		return
	}
	sat := t.shot.Sat.ID // the station may have moved on by the time that the operator agrees
	t.do(view.CheckMove{Text: text, Sat: sat}, func(reply view.Reply) {
		m := reply.Move
		send := func() {
			t.say("sending " + m.Move)
			t.do(view.SendMove{Move: m.Move, Sat: sat, Force: m.Objection != "", Confirmed: true}, nil)
		}
		ask := func() {
			t.transmit(fmt.Sprintf("Send %s as %s?", m.Move, t.shot.Call), t.shot.Transmitter.Warnings, send)
		}
		if m.Objection == "" {
			ask()
			return
		}
		t.dialog = &confirmation{
			title:    "Force the move",
			question: "Send " + m.Move + " all the same?",
			warnings: []string{m.Objection},
			yes:      ask,
		}
	})
}

func (t *chessTab) draw(a canvas.Area, s scene) {
	c := s.Chess
	if c == nil {
		s.Empty(s.Box(a, s.Frame, "Chess", ""), "URESAT-1 plays chess against all amateurs. Press s and choose it.")
		return
	}
	board, side := a, a.Sub(0, 0, 0, 0)
	if width, _ := widget.BoardSize(a.W-36, a.H-2); !s.small {
		board, side = a.Left(max(width+4, a.W*11/20))
	}
	if c.Placement == "" {
		s.Empty(s.Box(board, s.Frame, "Board", ""), "The board appears with the next board packet, at least once in 12 minutes.")
	} else {
		note := s.ago(c.At)
		if s.small {
			note = c.Status
		}
		s.Board(s.Box(board, s.Frame, "Board", note), widget.Board{
			Placement: c.Placement, Flipped: c.PlayBlack, LastMove: c.LastMove, Cursor: t.cursor, Chosen: t.chosen, Targets: t.targets(t.chosen), Click: t.pick,
		})
	}
	game, moves := side.Top(10)
	drawGame(s.Box(game, s.DataFrame, "Game", ""), s, c)
	if moves.H > 24 {
		var log canvas.Area
		moves, log = moves.Top(moves.H / 2)
		drawPackets(s.Box(log, s.Frame, "Packets", ""), s)
	}
	drawMoves(s.Box(moves, s.DataFrame, "Moves", ""), s, c.Moves)
}

func drawGame(a canvas.Area, s scene, c *view.Chess) {
	due := func(t time.Time) string {
		switch {
		case t.IsZero():
			return "not known yet"
		case t.After(s.Now):
			return "in " + countdown(t.Sub(s.Now))
		}
		return "now"
	}
	style, ours := s.Warn, ""
	if len(c.Legal) > 0 {
		style = s.Good
	}
	if o := c.Ours; o != nil {
		if ours = o.Move + " " + o.Progress; o.Resend {
			ours += "; r resends"
		}
	}
	s.facts(a, a.Paragraph(0, strings.ToUpper(c.Status[:1])+c.Status[1:], style.Strong()),
		[2]string{"Amateurs", map[bool]string{false: "white (capitals)", true: "black (lower case)"}[c.PlayBlack]},
		[2]string{"Last move", cmp.Or(c.LastMove, "none")}, [2]string{"Last call", c.LastCall}, [2]string{"Our move", ours},
		[2]string{"Next board", due(c.NextBoard)}, [2]string{"Clear slot", due(c.NextSlot)})
}

func drawMoves(a canvas.Area, s scene, turns []view.Turn) {
	const width = 20
	var lines []line
	for _, turn := range turns {
		lines = append(lines, func(row canvas.Area) {
			if turn.Number > 0 {
				row.Right(4, 0, fmt.Sprintf("%d.", turn.Number), s.Dim)
			}
			row.Text(5, 0, fmt.Sprintf("%-7s %s", cmp.Or(turn.White, "…"), turn.Black), s.Plain)
		})
	}
	if (&list{at: len(lines)}).scroll(a, width, lines); len(lines) == 0 {
		s.Empty(a, "Moves appear here as the board changes.")
	}
}

func drawPackets(a canvas.Area, s scene) {
	entries := slices.DeleteFunc(slices.Clone(s.Log.Entries), func(e view.Entry) bool { return e.Kind != "board" && e.Kind != "move" })
	for y, e := range entries[max(0, len(entries)-a.H):] {
		s.entryLine(e)(a.Row(y))
	}
}
