package station

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/files"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

func (s *Station) game() (*game.Game, error) {
	if s.sat == nil || !s.sat.Chess {
		return nil, errors.New("this satellite plays no chess: choose uresat-1")
	}
	return &s.storeOf(s.sat).game, nil
}

func (s *Station) checkMove(text string) (*view.CheckedMove, error) {
	g, err := s.game()
	if err != nil {
		return nil, err
	}
	squares, objection, err := g.Read(text)
	return &view.CheckedMove{Move: squares, Objection: objection}, err
}

// BaseCall returns the part of a callsign that fits a move or an AX.25 address: N0CALL of F/N0CALL/P-1.
func BaseCall(call string) string {
	call, _, _ = strings.Cut(call, "-")
	longest := ""
	for part := range strings.SplitSeq(call, "/") {
		if len(part) > len(longest) {
			longest = part
		}
	}
	return longest
}

func moveMode(sat *catalog.Satellite) telemetry.Mode {
	return cmp.Or(sat.UplinkMode, telemetry.ModeHADES50)
}

func (s *Station) prepareMove(c view.SendMove) (m hades.Move, b transmit.Burst, err error) {
	checked, err := s.checkMove(c.Move)
	if err != nil {
		return m, b, err
	}
	m = hades.Move{Call: BaseCall(s.Config.Call), Squares: checked.Move}
	b = transmit.Burst{Mode: moveMode(s.sat), Confirmed: c.Confirmed}
	if err := s.refusal(b); err != nil {
		return m, b, err
	}
	if checked.Objection != "" && !c.Force {
		return m, b, errors.New(checked.Objection + ": force it to send it all the same")
	}
	if s.uplink().Keyed() || len(s.outgoing) > 0 {
		return m, b, errors.New("the transmitter is busy: wait for it, or abort")
	}
	packet, err := m.Packet()
	b.Frames = [][]byte{packet}
	return m, b, err
}

func (s *Station) sendMove(c view.SendMove) (view.Reply, error) {
	s.mu.Lock()
	m, b, err := s.prepareMove(c)
	sat, began := s.sat, s.now()
	s.mu.Unlock()
	if err == nil {
		err = s.send(b, sat)
	}
	if err != nil {
		return view.Reply{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.storeOf(sat).game.Send(m, c.Force, began)
	return view.Reply{Message: "sent " + m.Squares}, nil
}

func (s *Station) saveGame() (view.Reply, error) {
	s.mu.Lock()
	var pgn, name string
	g, err := s.game()
	if err == nil {
		if name = s.sat.Name; s.Simulated {
			name = "simulated " + name
		}
		if pgn = g.PGN(name); pgn == "" {
			err = errors.New("there is no game to save until a board has been heard")
		}
	}
	s.mu.Unlock()
	path := filepath.Join(s.Home.FilesDir(), "chess-"+s.now().UTC().Format("2006-01-02T15-04-05")+".pgn")
	if err == nil {
		err = files.WriteWhole(path, []byte(pgn))
	}
	if err != nil {
		return view.Reply{}, fmt.Errorf("the game was not saved: %w", err)
	}
	return view.Reply{Message: "saved " + path}, nil
}

func chessView(g *game.Game, now time.Time) *view.Chess {
	g.Tick(now)
	c := &view.Chess{
		Placement: g.Board.Placement, At: g.BoardAt, PlayBlack: g.Board.PlayBlack, Status: g.Status(), LastMove: g.Board.LastMove,
		LastCall: g.Board.Call, Legal: g.Legal(), NextBoard: g.Cycle.NextBoard(now), NextSlot: g.Cycle.NextSlot(now),
	}
	for _, t := range g.Turns() {
		c.Moves = append(c.Moves, view.Turn(t))
	}
	if o := g.Ours; o != nil {
		c.Ours = &view.SentMove{Move: o.Squares, At: o.At, Progress: string(o.Progress), Resend: o.Progress == game.Unanswered, Forced: o.Forced}
	}
	return c
}
