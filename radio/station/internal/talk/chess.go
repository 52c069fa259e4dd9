package talk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/files"
	"birdwatch/radio/station/internal/uplink"
	"birdwatch/radio/view"
)

// Games hold what each satellite's boards have told.
type Games interface {
	// Recall fetches a game from the logbook, if it has not yet.
	Recall(*catalog.Satellite)
	WithGame(sat *catalog.Satellite, use func(*game.Game))
}

// Chess plays against any satellite that does, whichever one the station is on. It is safe for concurrent use.
type Chess struct {
	Options
	Games Games
	// Dir takes the games that are saved, which say so if they are Simulated.
	Dir       string
	Simulated bool
}

// opponent returns the satellite of a name, or the target for none.
func (c *Chess) opponent(name string) (sat *catalog.Satellite, err error) {
	sat = c.Sky.Target().Sat
	if name != "" {
		sat, err = c.Sky.Find(name)
	}
	if err != nil {
		return nil, err
	}
	if sat == nil || !sat.Chess {
		return nil, errors.New("this satellite plays no chess: choose uresat-1")
	}
	c.Games.Recall(sat)
	return sat, nil
}

func (c *Chess) read(sat *catalog.Satellite, text string) (move view.CheckedMove, err error) {
	c.Games.WithGame(sat, func(g *game.Game) {
		move.Move, move.Objection, err = g.Read(text)
	})
	return move, err
}

// Check reads a move, and sends nothing.
func (c *Chess) Check(command view.CheckMove) (view.Reply, error) {
	sat, err := c.opponent(command.Sat)
	if err != nil {
		return view.Reply{}, err
	}
	move, err := c.read(sat, command.Text)
	return view.Reply{Move: &move, Warnings: c.Uplink.WarningsInPassing(sat)}, err
}

// Send transmits a move, and returns when it has gone out.
func (c *Chess) Send(ctx context.Context, command view.SendMove) (view.Reply, error) {
	sat, err := c.opponent(command.Sat)
	if err != nil {
		return view.Reply{}, err
	}
	checked, err := c.read(sat, command.Move)
	if err != nil {
		return view.Reply{}, err
	}
	burst := uplink.Burst{To: sat, Mode: cmp.Or(sat.UplinkMode, telemetry.ModeHADES50), Confirmed: command.Confirmed}
	if err := c.Uplink.Check(burst); err != nil {
		return view.Reply{}, err
	}
	if checked.Objection != "" && !command.Force {
		return view.Reply{}, errors.New(checked.Objection + ": force it to send it all the same")
	}
	move := hades.Move{Call: BaseCall(c.Call), Squares: checked.Move}
	packet, err := move.Packet()
	if err != nil {
		return view.Reply{}, err
	}
	burst.Frames = [][]byte{packet}
	began, err := c.Uplink.Send(ctx, burst)
	if err != nil {
		return view.Reply{}, err
	}
	c.Games.WithGame(sat, func(g *game.Game) { g.Send(move, command.Force, began) })
	return view.Reply{Message: "sent " + move.Squares}, nil
}

// Save writes the target's game as PGN.
func (c *Chess) Save() (view.Reply, error) {
	path, err := c.save()
	if err != nil {
		return view.Reply{}, fmt.Errorf("the game was not saved: %w", err)
	}
	return view.Reply{Message: "saved " + path}, nil
}

func (c *Chess) save() (path string, err error) {
	sat, err := c.opponent("")
	if err != nil {
		return "", err
	}
	name := sat.Name
	if c.Simulated {
		name = "simulated " + name
	}
	var pgn string
	c.Games.WithGame(sat, func(g *game.Game) { pgn = g.PGN(name) })
	if pgn == "" {
		return "", errors.New("there is no game to save until a board has been heard")
	}
	path = filepath.Join(c.Dir, "chess-"+c.Now().UTC().Format("2006-01-02T15-04-05")+".pgn")
	return path, files.WriteWhole(path, []byte(pgn))
}

// View returns a satellite's game, or nil if it plays none.
func (c *Chess) View(sat *catalog.Satellite) (shown *view.Chess) {
	if sat == nil || !sat.Chess {
		return nil
	}
	now := c.Now()
	c.Games.WithGame(sat, func(g *game.Game) {
		g.Tick(now)
		shown = &view.Chess{
			Placement: g.Board.Placement,
			At:        g.BoardAt,
			PlayBlack: g.Board.PlayBlack,
			Status:    g.Status(),
			LastMove:  g.Board.LastMove,
			LastCall:  g.Board.Call,
			Legal:     g.Legal(),
			NextBoard: g.Cycle.NextBoard(now),
			NextSlot:  g.Cycle.NextSlot(now),
			Ours:      ourMove(g),
		}
		for _, t := range g.Turns() {
			shown.Moves = append(shown.Moves, view.Turn(t))
		}
	})
	return shown
}

func ourMove(g *game.Game) *view.SentMove {
	if g.Ours == nil {
		return nil
	}
	return &view.SentMove{
		Move:     g.Ours.Squares,
		At:       g.Ours.At,
		Progress: string(g.Ours.Progress),
		Resend:   g.Ours.Progress == game.Unanswered,
		Forced:   g.Ours.Forced,
	}
}
