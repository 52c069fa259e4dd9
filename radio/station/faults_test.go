package station

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/hades"
	"birdwatch/decode/layout"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/input"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/logbook"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

const packetKeys = "modes = ['afsk1200']\ncallsigns = ['N0CALL']"

var moveToURESAT = view.SendMove{Move: "e2e4", Sat: "uresat-1", Force: true, Confirmed: true}

func countLogged(t *testing.T, o Options) (count int) {
	t.Helper()
	book := testenv.Must(logbook.Open(o.Home.LogbookFile()))
	err := book.Each(logbook.Query{}, func(logbook.Entry) error {
		count++
		return nil
	})
	if err := errors.Join(err, book.Close()); err != nil {
		t.Error(err)
	}
	return count
}

func TestAMoveDuringAnotherSatellitesPassLeavesOnItsOwnUplinkOrNotAtAll(t *testing.T) {
	t.Parallel()
	for uplink, refusal := range map[string]string{"split": "", "off": "not on the uplink"} {
		bubble(t, func(t *testing.T) {
			k := newShack(t, packetKeys, rigsim.New("FM", rigsim.Quirks{}))
			k.Config.Radio.Uplink = uplink
			testenv.Must(k.Catalog.Find("bird")).UplinkHz = 145_825_000
			var during []rigsim.Tuning
			k.world.Play = func(context.Context, string, []float32) error {
				during = append(during, k.rig.State().Sending())
				return nil
			}
			time.Sleep(time.Until(k.pass.AOS))
			s, stop := k.run(t)
			defer stop()
			time.Sleep(5 * time.Second)
			_, err := s.Do(moveToURESAT)
			switch {
			case refusal != "" && len(during) == 0:
				testenv.Refuses(t, err, refusal)
			case refusal == "" && len(during) == 1:
				testenv.Near(t, "the pitch", during[0].PitchHz(145_975_000), 1500, 10)
			default:
				t.Errorf("with uplink = %q it sent on %+v: %v", uplink, during, err)
			}
			time.Sleep(5 * time.Second)
			if shot := s.Snapshot(); shot.Sat.ID != "bird" || !shot.Following {
				t.Errorf("it is left on %s", shot.Sat.ID)
			}
			testenv.Near(t, "the receiver", float64(k.rig.State().Main.DialHz), birdDownlinkHz*k.doppler(time.Now()), 500)
		})
	}
}

func TestARadioThatCannotBeUnkeyedIsShownAndIsTheErrorOfRun(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		k := newShack(t, chessKeys, rigsim.New("USB", rigsim.Quirks{Answers: map[string]string{"T 0": "RPRT -6"}}))
		k.world.Play = func(context.Context, string, []float32) error { return nil }
		s := testenv.Must(New(k.Options))
		ctx, stop := context.WithCancel(t.Context())
		go func() {
			defer stop()
			_, err := s.Do(moveToURESAT)
			testenv.Refuses(t, err, "may still be keyed")
			if shot := s.Snapshot(); shot.Transmitter.Stuck == "" || shot.Notices[0].Level != view.LevelAlarm {
				t.Errorf("it shows %+v and %+v", shot.Transmitter, shot.Notices)
			}
		}()
		if err := s.Run(ctx); !errors.Is(err, transmit.ErrStillKeyed) {
			t.Errorf("Run returned %v", err)
		}
	})
}

func TestAnInputThatIsTheStationsOwnServerIsRefused(t *testing.T) {
	port := testenv.FreePort(t)
	_, err := New(options(t, fmt.Sprintf("inputs = ['kiss:localhost:%s']\n[kiss_server]\nlisten = '%[1]s'", port)))
	testenv.Refuses(t, err, "kiss_server", "another port")
}

func TestAPanicInADecoderCostsThatFramesValuesAndIsReported(t *testing.T) {
	bubble(t, func(t *testing.T) {
		k := newShack(t, "framing = 'plain'\nmodes = ['cc1100']", rigsim.New("FM", rigsim.Quirks{}))
		testenv.Must(k.Catalog.Find("bird")).Layout = layout.Layout{nil}
		k.Sat = testenv.Must(k.Catalog.Find("iss")) // so that only the frame meets the broken layout
		s, stop := k.run(t)
		s.inject(telemetry.Frame{Bytes: []byte{1, 2, 3}, Mode: telemetry.ModeCC1100, Origin: telemetry.OriginLive})
		s.inject(telemetry.Frame{Bytes: packet(1), Check: telemetry.CheckOK, Origin: telemetry.OriginLive})
		time.Sleep(time.Second)
		if got := warnings(s); !strings.Contains(got, "a decoder crashed") || len(s.Snapshot().Log.Entries) != 2 {
			t.Errorf("%q, with %+v", got, s.Snapshot().Log)
		}
		stop()
		if count := countLogged(t, k.Options); count != 2 {
			t.Errorf("%d frames were logged", count)
		}
	})
}

func TestALogThatNobodyReadsHoldsUpNeitherReceptionNorTheEnd(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		const frames = 5000
		o := options(t, "")
		o.Log = func(string) { <-t.Context().Done() }
		s, stop := start(t, o)
		for i := range frames {
			s.inject(telemetry.Frame{Bytes: packet(i), Check: telemetry.CheckOK, Origin: telemetry.OriginLive})
		}
		stop()
		if count := countLogged(t, o); count != frames {
			t.Errorf("%d frames were logged", count)
		}
	})
}

func TestABurstOfFramesIsSlowedDownAndNotDropped(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		const frames = 5000 // of more bytes than may wait for the disk
		o := options(t, "")
		s, stop := start(t, o)
		for i := range frames {
			content := fmt.Appendf(nil, "%04000d", i)
			s.inject(telemetry.Frame{Bytes: content, Check: telemetry.CheckOK, Origin: telemetry.OriginLive})
		}
		stop()
		if count := countLogged(t, o); count != frames {
			t.Errorf("%d frames were logged", count)
		}
	})
}

// deadCard is an audio input that opens and then gives nothing.
type deadCard struct{}

func (deadCard) Run(ctx context.Context, sink input.Sink) error {
	sink.Opened(input.Info{Format: "model", Origin: telemetry.OriginLive, RateHz: 48_000})
	<-ctx.Done()
	return ctx.Err()
}

func TestADeadSoundCardIsAnAlarmFromAOSToLOS(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		k := newShack(t, packetKeys, rigsim.New("FM", rigsim.Quirks{}))
		k.Config.Radio.Address = ""
		time.Sleep(time.Until(k.pass.AOS.Add(-time.Minute)))
		s, stop := k.run(t, deadCard{})
		defer stop()
		var alarmed []bool
		for _, at := range []time.Time{k.pass.AOS, k.pass.AOS.Add(10 * time.Second), k.pass.LOS.Add(time.Second)} {
			time.Sleep(time.Until(at))
			alarmed = append(alarmed, strings.Contains(warnings(s), "no samples"))
		}
		if !slices.Equal(alarmed, []bool{false, true, false}) {
			t.Errorf("at AOS, soon after, and after LOS: %v", alarmed)
		}
	})
}

func TestAMoveHeardDirectDoesNotTurnTheStation(t *testing.T) {
	bubble(t, func(t *testing.T) {
		s, stop := start(t, options(t, "call = 'N0CALL'"))
		defer stop()
		beacon := ax25.Beacon(ax25.Address{Call: "RS0ISS"}, ax25.Address{Call: "CQ"}, []byte(">hello"))
		move := testenv.Must(hades.Move{Call: "N0CALL", Squares: "e2e4"}.Packet())
		for _, content := range [][]byte{beacon, move} {
			s.inject(telemetry.Frame{Bytes: content, Check: telemetry.CheckOK, Origin: telemetry.OriginLive})
		}
		time.Sleep(time.Second)
		if id := s.Snapshot().Sat.ID; id != "iss" {
			t.Errorf("it is on %s", id)
		}
	})
}

func TestStandardInputThatGivesNothingLiveIsNotPassedOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), "card.wav")
	if err := audio.WriteWAV(path, make([]float32, 8000), 8000); err != nil {
		t.Fatal(err)
	}
	for warning, content := range map[string][]byte{
		"has given nothing": nil,
		"nothing is logged": testenv.Must(os.ReadFile(path)),
	} {
		bubble(t, func(t *testing.T) {
			o := options(t, "inputs = ['-']\nplace = '52,5'\nsatellites = ['qo-100']")
			rest, feeder := io.Pipe()
			defer func() { _ = feeder.Close() }()
			o.Stdin = io.MultiReader(bytes.NewReader(content), rest)
			s, stop := start(t, o)
			defer stop()
			time.Sleep(10 * time.Second)
			if got := warnings(s); !strings.Contains(got, warning) {
				t.Errorf("it warns of %q", got)
			}
		})
	}
}
