package remote

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/view"
)

var move = view.SendMove{Move: "e2e4", Confirmed: true}

// sender is a station whose moves last until it is given their outcome.
type sender struct {
	*echo
	keyed   atomic.Bool
	outcome chan error
	// deafAborts is how many aborts are to have no effect, as if they had overtaken the move.
	deafAborts atomic.Int32
}

func newSender() *sender { return &sender{echo: newEcho(), outcome: make(chan error, 1)} }

func (s *sender) Snapshot() *view.Snapshot {
	snapshot := s.echo.Snapshot()
	snapshot.Transmitter.Keyed = s.keyed.Load()
	return snapshot
}

func (s *sender) Do(command view.Command) (view.Reply, error) {
	if isMove(command) {
		s.keyed.Store(true)
		defer s.keyed.Store(false)
		return view.Reply{}, <-s.outcome
	}
	if command == (view.Abort{}) && s.deafAborts.Add(-1) < 0 {
		s.endMove("aborted")
	}
	return view.Reply{}, nil
}

func (s *sender) endMove(why string) {
	select {
	case s.outcome <- errors.New(why):
	default:
	}
}

// beginMove returns once the station is keyed, with a wait for the answer.
func beginMove(t *testing.T, s *sender, c *Client) (answer func() error) {
	t.Helper()
	t.Cleanup(func() { s.endMove("the test is over") })
	result := make(chan error, 1)
	go func() {
		_, err := c.Do(move)
		result <- err
	}()
	testenv.Eventually(t, "keying", s.keyed.Load)
	return func() error {
		testenv.Eventually(t, "the answer", func() bool { return len(result) > 0 })
		return <-result
	}
}

func TestAMoveIsAbortedWhenItsViewerDies(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	station := newSender()
	station.deafAborts.Store(1)
	serve(t, dir, station)
	defer station.endMove("the test is over")
	w := testenv.Must(attach(t, dir).dial())
	if err := w.send(request{Protocol: protocol, Command: move}); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "keying", station.keyed.Load)
	if err := w.conn.Close(); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "the abort", func() bool { return !station.keyed.Load() })
}

func TestWithdrawReturnsOnceTheMoveIsOver(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	station := newSender()
	station.deafAborts.Store(1)
	serve(t, dir, station)
	client := attach(t, dir)
	answer := beginMove(t, station, client)
	client.Withdraw()
	if station.keyed.Load() {
		t.Error("the station is still keyed")
	}
	testenv.Refuses(t, answer(), "aborted")
}

func TestAClientThatEndsWithdrawsItsMoveAndSendsNoMore(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	station := newSender()
	serve(t, dir, station)
	ctx, leave := context.WithCancel(t.Context())
	client := testenv.Must(Attach(ctx, dir))
	answer := beginMove(t, station, client)
	leave()
	testenv.Refuses(t, answer(), "aborted")

	station.endMove("it reached the station")
	if _, err := client.Do(move); !errors.Is(err, errLeft) {
		t.Errorf("a later move: %v", err)
	}
}

func TestAStationThatEndsSaysWhatBecameOfAMove(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	station := newSender()
	stop := serve(t, dir, station)
	client := attach(t, dir)
	answer := beginMove(t, station, client)
	await(t, client, "the keying", func(s *view.Snapshot) bool { return s.Transmitter.Keyed })

	go stop()
	lost := await(t, client, "the loss", func(s *view.Snapshot) bool { return len(s.Notices) > 0 })
	if lost.Transmitter.Stuck == "" {
		t.Error("a station was lost while keyed, and the viewer raises no alarm")
	}
	station.endMove("the radio is stuck")
	testenv.Refuses(t, answer(), "the radio is stuck")
}
