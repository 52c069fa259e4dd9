package station

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/config"
	"birdwatch/radio/export"
	"birdwatch/radio/logbook"
	"birdwatch/radio/orbits"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

func options(tb testing.TB, configuration string) Options {
	tb.Helper()
	return Options{
		Config: testenv.Must(config.Parse("config.toml", []byte(configuration))), Home: config.HomeAt(tb.TempDir()),
		Catalog: testenv.Must(catalog.New()), Orbits: testenv.Must(orbits.Open("")),
	}
}

// start runs a station until the function returned is called.
func start(t *testing.T, o Options) (s *Station, stop func()) {
	t.Helper()
	s = testenv.Must(New(o))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- s.Run(ctx) }()
	return s, func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	}
}

// bubble runs a test on a clock of its own, set to a day for which the built-in elements are fresh.
func bubble(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.Date(2026, 8, 17, 0, 0, 0, 0, time.UTC)))
		test(t)
	})
}

func await(t *testing.T, s *Station, what string, holds func(*view.Snapshot) bool) *view.Snapshot {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Minute); !holds(s.Snapshot()); time.Sleep(tickInterval) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s: %+v\n%+v", what, s.Snapshot().Notices, s.Snapshot().Mailbox)
		}
	}
	return s.Snapshot()
}

func reading(shot *view.Snapshot, id string) (r view.Reading) {
	if i := slices.IndexFunc(shot.Telemetry.Readings, func(r view.Reading) bool { return r.ID == id }); i >= 0 {
		r = shot.Telemetry.Readings[i]
	}
	return r
}

func TestAGameAgainstTheSimulator(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		o := options(t, "")
		o.Simulated = true
		s, stop := start(t, o)
		defer stop()
		time.Sleep(2 * tickInterval)
		if shot := s.Snapshot(); len(reading(shot, "vbat1").Trend) < 10 || len(shot.Chess.Legal) != 20 || shot.Position.ElevationDeg < 0 {
			t.Fatalf("the past was not run at once: %d frames", len(shot.Log.Entries))
		}
		_, err := s.Do(view.SendMove{Move: "e2e5"})
		testenv.Refuses(t, err, "not legal")
		for _, c := range []struct {
			move view.SendMove
			want game.Progress
		}{{view.SendMove{Move: "e2e5", Force: true}, game.Refused}, {view.SendMove{Move: "Nf3"}, game.Answered}} {
			testenv.Must(s.Do(c.move))
			await(t, s, string(c.want), func(shot *view.Snapshot) bool {
				return shot.Chess.Ours != nil && shot.Chess.Ours.Progress == string(c.want)
			})
		}
		if moves := s.Snapshot().Chess.Moves; len(moves) != 1 || moves[0].White != "Nf3" || moves[0].Black == "" {
			t.Errorf("the moves are %v", moves)
		}
		if entries := testenv.Must(os.ReadDir(o.Home.DataDir)); len(entries) > 0 {
			t.Errorf("the simulator wrote %v", entries)
		}
		saved := strings.TrimPrefix(testenv.Must(s.Do(view.SaveGame{})).Message, "saved ")
		if pgn := string(testenv.Must(os.ReadFile(saved))); !strings.Contains(pgn, "1. Nf3") || !strings.Contains(pgn, "simulated") {
			t.Error(pgn)
		}
	})
}

func transcript(shot *view.Snapshot) (text string) {
	for _, line := range shot.Mailbox.Transcript {
		text += line.Text + "\n"
	}
	return text
}

func TestTheSimulatedMailboxUntilLOS(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		o := options(t, "")
		o.Simulated, o.Sat = true, testenv.Must(o.Catalog.Find("fo-12"))
		s, stop := start(t, o)
		defer stop()
		draft := view.Draft{To: "n0call", Subject: "Test", Body: "First line\n.\nLast line"}
		for _, step := range []struct {
			command view.Command
			want    string
		}{
			{view.KeepDraft{Draft: draft}, ""}, {view.Connect{}, "JAS>"}, {view.SendLine{Text: "H"}, "K n kill"}, {view.SendDraft{}, "Message 2 stored"}, {view.SendLine{Text: "F"}, "Welcome"},
			{view.SendLine{Text: "R 2"}, "Test\nFirst line\n..\nLast line\nJAS>"}, {view.SendLine{Text: "K 1"}, "Only its sender"}, {view.SendLine{Text: "K 2"}, "Message 2 killed"}, {view.SendLine{Text: "M"}, "No messages"},
		} {
			testenv.Must(s.Do(step.command))
			await(t, s, step.want, func(shot *view.Snapshot) bool { return strings.Contains(transcript(shot), step.want) })
		}
		if got := s.Snapshot().Mailbox.Draft; got != (view.Draft{}) {
			t.Errorf("the draft was delivered, and is still %v", got)
		}
		testenv.Must(s.Do(view.KeepDraft{Draft: draft}))
		current, _ := s.keeper.Passes.Current()
		s.clock.Playback.Jump(current.LOS)
		shot := await(t, s, "the end of the link", func(shot *view.Snapshot) bool { return !shot.Mailbox.Active })
		if !strings.HasSuffix(transcript(shot), "LOS\ndisconnected\n") || shot.Mailbox.Draft != draft || shot.Sky.Summaries[0].Frames < 5 {
			t.Errorf("%s%+v", transcript(shot), shot.Sky.Summaries)
		}
	})
}

func temperatures(cpuRaw byte) telemetry.Frame {
	return telemetry.Frame{Bytes: []byte{0x27, 116, 107, 121, 95, 255, 94, 80, 94, 121, cpuRaw}, Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: time.Now()}
}

// inject gives a station a frame as a live TNC would.
func (s *Station) inject(f telemetry.Frame) {
	frames := flow{station: s}
	frames.Given(identify.Heard{Frame: f, Live: true, At: s.clock.Now()})
}

func TestTheConsoleOpensOnWhatTheLogbookKnows(t *testing.T) {
	bubble(t, func(t *testing.T) {
		o := options(t, "")
		s, stop := start(t, o)
		for i := range byte(160) {
			s.inject(temperatures(i + 1))
			time.Sleep(time.Second)
		}
		board := temperatures(0)
		board.Bytes = hades.Board{Placement: "4k3/8/8/8/8/8/4P3/4K3", Status: hades.AwaitingMove}.Packet()
		s.inject(board)
		testenv.Must(s.Do(view.KeepDraft{Draft: view.Draft{Body: "kept"}}))
		time.Sleep(time.Second)
		stop()
		time.Sleep(3 * time.Hour)

		s, stop = start(t, o)
		defer stop()
		shot := s.Snapshot()
		if r := reading(shot, "tcpu"); r.Number != 40 || shot.Now.Sub(r.At) < 3*time.Hour || !slices.Contains(shot.Chess.Legal, "e2e4") || shot.Mailbox.Draft.Body != "kept" {
			t.Errorf("opened on %s with %+v", shot.Sat.ID, r)
		}
		if got := testenv.Must(s.Do(view.ShowPlot{Channel: "tcpu", Reach: view.ReachDay})).Samples; len(got) != 160 || got[0].Value != -39.5 {
			t.Errorf("a day's plot has %d samples", len(got))
		}
	})
}

func TestFramesWaitForALogbookThatCouldNotBeOpenedAtTheStart(t *testing.T) {
	bubble(t, func(t *testing.T) {
		o := options(t, "")
		path := o.Home.LogbookFile()
		if err := os.WriteFile(path, bytes.Repeat([]byte("damaged "), 1000), 0o600); err != nil {
			t.Fatal(err)
		}
		alarmed := func(shot *view.Snapshot) bool {
			return slices.ContainsFunc(shot.Notices, func(n view.Notice) bool {
				return n.Level == view.LevelAlarm && strings.Contains(n.Text, "move it aside")
			})
		}
		s, stop := start(t, o)
		defer stop()
		s.inject(temperatures(1))
		await(t, s, "an alarm, and reception", func(shot *view.Snapshot) bool { return alarmed(shot) && len(shot.Log.Entries) == 1 })
		if err := os.Rename(path, path+".damaged"); err != nil {
			t.Fatal(err)
		}
		await(t, s, "the alarm to end", func(shot *view.Snapshot) bool { return !alarmed(shot) })
		if _, sat, err := s.keeper.Logbook().Newest(); sat != "uresat-1" {
			t.Errorf("the newest frame is of %q, %v", sat, err)
		}
	})
}

func TestOnlyVouchedPresentValuesReachThePanels(t *testing.T) {
	bubble(t, func(t *testing.T) {
		s, stop := start(t, options(t, ""))
		defer stop()
		for raw, c := range []struct {
			letter byte
			check  telemetry.Check
		}{{'A', telemetry.CheckOK}, {'E', telemetry.CheckOK}, {'E', telemetry.CheckOK}, {'A', telemetry.CheckNone}} {
			s.inject(telemetry.Frame{Bytes: p3.TelemetryBlock(c.letter, bytes.Repeat([]byte{byte(100 + raw/3 + min(raw, 1))}, 256)), Mode: telemetry.ModeP3, Check: c.check, Origin: telemetry.OriginLive, Time: time.Now()})
		}
		shot := await(t, s, "the frames", func(shot *view.Snapshot) bool { return len(shot.Log.Entries) == 4 })
		if got := reading(shot, "#10B"); got.Raw != 100 || len(shot.Telemetry.Events) != 1 || !strings.Contains(fmt.Sprint(shot.Notices), "trust_unchecked") {
			t.Errorf("the battery is %d, with %d events and %v", got.Raw, len(shot.Telemetry.Events), shot.Notices)
		}
	})
}

func TestAnArchiveIsSteppedAndCannotTransmit(t *testing.T) {
	bubble(t, func(t *testing.T) {
		o, path := options(t, "call = 'N0CALL'\n[transmit]\nvia = 'audio'"), filepath.Join(t.TempDir(), "frames.hex")
		if err := os.WriteFile(path, fmt.Appendf(nil, "%x\n%x\n%x\n", temperatures(80).Bytes, temperatures(82).Bytes, temperatures(84).Bytes), 0o600); err != nil {
			t.Fatal(err)
		}
		o.Config.Inputs = []string{path}
		s, stop := start(t, o)
		defer stop()
		await(t, s, "the file", func(shot *view.Snapshot) bool { return shot.Playback.Frame == 3 })
		for _, c := range [][2]int{{-1, 1}, {-25, 0}, {1, 1}, {25, 2}} {
			if testenv.Must(s.Do(view.Step{Frames: c[0]})); reading(s.Snapshot(), "tcpu").Number != float64(c[1]) || len(s.Snapshot().Log.Entries) != c[1]+1 {
				t.Errorf("a step of %d shows %g", c[0], reading(s.Snapshot(), "tcpu").Number)
			}
		}
		for _, c := range []view.Command{view.SendMove{Move: "e2e4", Confirmed: true}, view.Connect{Confirmed: true}} {
			_, err := s.Do(c)
			testenv.Refuses(t, err, "replay")
		}
	})
}

func TestARecordingPlaysAtTheClocksPace(t *testing.T) {
	path := testenv.Data(t, "phase3/qo100_beacon_8k.wav")
	bubble(t, func(t *testing.T) {
		o := options(t, "")
		o.Config.Inputs, o.Sat = []string{path}, testenv.Must(o.Catalog.Find("qo-100"))
		s, stop := start(t, o)
		defer stop()
		for _, c := range []struct {
			command view.Command
			wantS   float64
		}{{view.Pause{}, 10}, {view.Pause{Paused: true}, 10}, {view.SetSpeed{Speed: 5}, 10}, {view.Pause{}, 60}} {
			testenv.Must(s.Do(c.command))
			time.Sleep(10 * time.Second)
			testenv.Near(t, "the position", s.Snapshot().Playback.Position.Seconds(), c.wantS, 1)
		}
		if shot := await(t, s, "the end", func(shot *view.Snapshot) bool { return shot.Playback.Ended }); len(shot.Log.Entries) != 11 || len(shot.Telemetry.Bulletins) != 4 {
			t.Errorf("%d frames and %d bulletins", len(shot.Log.Entries), len(shot.Telemetry.Bulletins))
		}
	})
}

func TestWarningsBeforeTransmitting(t *testing.T) {
	bubble(t, func(t *testing.T) {
		for sat, want := range map[string]string{"uresat-1": "re-entered", "ao-40": "silent", "qo-100": "below the horizon"} {
			o := options(t, "call = 'N0CALL'\nplace = 'CM87'\n[transmit]\nvia = 'kiss'")
			o.Sat = testenv.Must(o.Catalog.Find(sat))
			s, stop := start(t, o)
			if got := s.Snapshot().Transmitter; !got.OnAir || !strings.Contains(fmt.Sprint(got.Warnings), want) {
				t.Errorf("%s: %+v", sat, got)
			}
			_, err := s.Do(view.Connect{})
			testenv.Refuses(t, err, "confirmation")
			stop()
		}
	})
}

// BenchmarkAMillionFrames takes about a minute to fill its logbook: one AtmoCube frame a second, up to now.
func BenchmarkAMillionFrames(b *testing.B) {
	const count = 1_000_000
	o := options(b, "")
	book := testenv.Must(logbook.Open(o.Home.LogbookFile()))
	batch := make([]logbook.Entry, 10_000)
	for i := range count {
		payload := binary.BigEndian.AppendUint32(append([]byte{'B'}, make([]byte, 29)...), uint32(i))
		frame := telemetry.Frame{Bytes: ax25.Beacon(ax25.Address{Call: "ATMO"}, ax25.Address{}, payload), Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: time.Now().Add(time.Duration(i-count) * time.Second)}
		if batch[i%len(batch)] = (logbook.Entry{Frame: frame, Sat: "atmocube", Kind: "base"}); (i+1)%len(batch) == 0 && book.Add(batch) != nil {
			b.Fatal("cannot fill the logbook")
		}
	}
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			if s := testenv.Must(New(o)); len(s.Snapshot().Telemetry.Readings) == 0 || s.keeper.Close() != nil {
				b.Fatal("it opened empty")
			}
		}
	})
	b.Run("plot a day", func(b *testing.B) {
		s := testenv.Must(New(o))
		for b.Loop() {
			if got := testenv.Must(s.Do(view.ShowPlot{Channel: "battery_v", Reach: view.ReachDay})); len(got.Samples) < 400 {
				b.Fatal(len(got.Samples))
			}
		}
	})
	b.Run("export", func(b *testing.B) {
		var memory runtime.MemStats
		out, written, peak := export.NewJSON(io.Discard), 0, uint64(0)
		for b.Loop() {
			_ = book.Each(logbook.Query{}, func(e logbook.Entry) error {
				if written++; written%10_000 == 0 {
					runtime.ReadMemStats(&memory)
					peak = max(peak, memory.HeapAlloc)
				}
				return out.Write(e.Report(o.Catalog), "")
			})
		}
		b.ReportMetric(float64(peak)/1e6, "peak-heap-MB")
	})
}
