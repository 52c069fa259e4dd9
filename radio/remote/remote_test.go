package remote

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

// echo is a station that keeps the commands it is given.
type echo struct {
	mu       sync.Mutex
	snapshot view.Snapshot
	commands []view.Command
}

func newEcho() *echo {
	reading := view.Reading{Value: telemetry.Value{Channel: &telemetry.Channel{ID: "vbat1"}, Number: 4100, HasNumber: true}}
	series := view.Series{Series: telemetry.Series{Samples: []float64{math.NaN()}}}
	return &echo{snapshot: view.Snapshot{
		Call: "N0CALL", Log: &view.Log{}, Sky: &view.Sky{}, Mailbox: &view.Mailbox{},
		Telemetry: &view.Telemetry{Readings: []view.Reading{reading}, Series: []view.Series{series}},
	}}
}

func (e *echo) Snapshot() *view.Snapshot {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.snapshot.Now = e.snapshot.Now.Add(time.Second)
	snapshot := e.snapshot
	return &snapshot
}

func (e *echo) Do(command view.Command) (view.Reply, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.commands = append(e.commands, command)
	if command == (view.Choose{Sat: "nothing"}) {
		return view.Reply{}, errors.New("no such satellite")
	}
	return view.Reply{Message: "done"}, nil
}

// serve runs a station on a home, and returns the function that stops it.
func serve(t *testing.T, dir string, station view.Station) func() {
	t.Helper()
	claim, err := Stake(dir)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() { claim.Serve(ctx, station) })
	stop := sync.OnceFunc(func() {
		cancel()
		serving.Wait()
		if err := claim.Close(); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

func attach(t *testing.T, dir string) *Client {
	t.Helper()
	client, err := Attach(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func await(t *testing.T, c *Client, what string, holds func(*view.Snapshot) bool) *view.Snapshot {
	t.Helper()
	for range 3000 {
		if s := c.Snapshot(); holds(s) {
			return s
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatalf("the viewer never saw %s", what)
	return nil
}

func TestUnchangedSectionsKeepTheirPointers(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	serve(t, dir, newEcho())
	client := attach(t, dir)
	first := client.Snapshot()
	if !first.Attached || first.Telemetry.Readings[0].ID != "vbat1" || first.Log == nil || first.Sky == nil || first.Chess != nil {
		t.Fatalf("first snapshot: %+v", first)
	}
	next := await(t, client, "a second snapshot", func(s *view.Snapshot) bool { return s.Now.After(first.Now) })
	if next.Telemetry != first.Telemetry || next.Mailbox != first.Mailbox {
		t.Error("sections that had not changed were sent again")
	}
}

func TestEveryCommandCrosses(t *testing.T) {
	t.Parallel()
	dir, station := t.TempDir(), newEcho()
	serve(t, dir, station)
	client := attach(t, dir)
	for _, command := range view.Commands() {
		if reply, err := client.Do(command); err != nil || reply.Message != "done" {
			t.Errorf("%T: %+v, %v", command, reply, err)
		}
	}
	station.mu.Lock()
	if !reflect.DeepEqual(station.commands, view.Commands()) {
		t.Errorf("the station was given %v", station.commands)
	}
	station.mu.Unlock()
	if _, err := client.Do(view.Choose{Sat: "nothing"}); err == nil || err.Error() != "no such satellite" {
		t.Errorf("a refusal came back as %v", err)
	}
	if _, err := client.Do(view.SendLine{Text: strings.Repeat("x", 2*maxRequestBytes)}); err == nil || !strings.Contains(err.Error(), "1 MB") {
		t.Errorf("an overlong message came back as %v", err)
	}
}

func TestOneStationAHome(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), strings.Repeat("long", 30))
	t.Cleanup(func() { _ = os.RemoveAll(filepath.Dir(socketPath(dir))) })
	if _, err := Attach(t.Context(), dir); !errors.Is(err, ErrNoStation) {
		t.Errorf("attaching to nothing: %v", err)
	}
	serve(t, dir, newEcho())
	if _, err := Stake(dir); !errors.Is(err, ErrTaken) {
		t.Errorf("a second claim: %v", err)
	}
	attach(t, dir)
	for path, want := range map[string]os.FileMode{socketPath(dir): 0o600, filepath.Dir(socketPath(dir)): 0o700} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
			t.Errorf("%s: %v, %v; want mode %v", path, info, err, want)
		}
	}
}

func TestViewerOutlivesARestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	stop := serve(t, dir, newEcho())
	client := attach(t, dir)
	stop()
	await(t, client, "the loss", func(s *view.Snapshot) bool { return len(s.Notices) == 1 })
	serve(t, dir, newEcho())
	if s := await(t, client, "the return", func(s *view.Snapshot) bool { return len(s.Notices) == 0 }); s.Telemetry == nil {
		t.Error("the snapshot came back without its sections")
	}
}

func TestStuckViewerDelaysNobody(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	serve(t, dir, newEcho())
	client := attach(t, dir)
	stuck, err := client.dial()
	if err != nil {
		t.Fatal(err)
	}
	// It asks without reading until the socket is full both ways.
	for stuck.conn.SetWriteDeadline(time.Now().Add(100*time.Millisecond)) == nil && stuck.encoder.Encode(request{Protocol: protocol}) == nil {
		continue
	}
	before := client.Snapshot().Now
	await(t, client, "a newer snapshot", func(s *view.Snapshot) bool { return s.Now.After(before) })
	if _, err := client.Do(view.Abort{}); err != nil {
		t.Error(err)
	}
}
