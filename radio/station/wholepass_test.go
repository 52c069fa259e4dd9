package station

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/logbook"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/retry"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

const (
	birdDownlinkHz = 436_888_000
	birdUplinkHz   = 145_975_000
	// birdFile is a satellite 420 km up that passes nearly over birdPlace.
	birdFile = `name = "Bird"
downlink_hz = 436_888_000
uplink_hz = 145_975_000
%s
[orbit]
epoch = 2026-08-17T00:00:00Z
inclination_deg = 0.1
raan_deg = 0
eccentricity = 0.0001
arg_perigee_deg = 0
mean_anomaly_deg = 270
mean_motion_revs_day = 15.5
`
	birdPlace = "2,0"
	shackFile = `call = "N0CALL"
place = "` + birdPlace + `"
satellites = ["bird"]
[transmit]
via = "audio"
ptt = "rigctld"
ptt_port = "rig:1"
[radio]
address = "rig:1"
uplink = "split"
`
	chessKeys = "modes = ['hades50', 'cw', 'robot36']\nchess = true\naddress = 7\ninclude = ['hades-a', 'hades']"
)

// shack is a real station between a model radio and a satellite. All that joins them is what the radio is tuned to.
type shack struct {
	Options
	rig     *rigsim.Rig
	tracker *pass.Tracker
	pass    pass.Pass
}

func newShack(t *testing.T, satelliteKeys string, rig *rigsim.Rig) *shack {
	t.Helper()
	k := &shack{Options: options(t, shackFile), rig: rig}
	file := catalog.File{Path: "bird.toml", Content: fmt.Appendf(nil, birdFile, satelliteKeys)}
	k.Catalog = testenv.Must(catalog.New(file))
	k.world.Dial = rigsim.Shack{"rig:1": rig}.Dial
	set, _ := k.Orbits.For(testenv.Must(k.Catalog.Find("bird")), time.Now())
	k.tracker = pass.NewTracker(set, testenv.Must(place.Parse(birdPlace)))
	passes, _ := k.tracker.Passes(time.Now(), time.Now().Add(time.Hour), 0)
	k.pass = passes[0]
	return k
}

// run runs a station until the function returned is called.
func (k *shack) run(t *testing.T, sources ...input.Source) (s *Station, stop func()) {
	t.Helper()
	o := k.Options
	for _, source := range sources {
		o.world.inputs = append(o.world.inputs, input.Input{Source: source, Name: "radio", Live: true})
	}
	s, stopStation := start(t, o)
	return s, func() {
		stopStation()
		time.Sleep(time.Minute) // for the model to finish what it was doing
	}
}

// doppler returns the factor by which a frequency changes on its way, up or down.
func (k *shack) doppler(at time.Time) float64 {
	return 1 - testenv.Must(k.tracker.Look(at)).RangeRateKmS/299_792.458
}

// beacon is a satellite that sends one frame after another, as the radio's audio.
type beacon struct {
	*shack
	mode    telemetry.Mode
	rateHz  int
	cn0DBHz float64
	frame   func(n int) []byte
	// It is on the air from one time until another.
	from, until time.Time
	sent        [][]byte
}

// next returns the next transmission, as a baseband signal around the downlink frequency.
func (b *beacon) next() []complex128 {
	frame := b.frame(len(b.sent))
	b.sent = append(b.sent, frame)
	row := testenv.Must(modes.Find(b.mode))
	// The satellite's own pitch is none that steering uses.
	const pitchHz = 1900
	sound := testenv.Must(row.Modulate([][]byte{frame}, modem.Waveform{RateHz: b.rateHz, CarrierHz: pitchHz}))
	transmitter := rigsim.Tuning{DialHz: birdDownlinkHz - pitchHz, Mode: "USB", PassbandHz: 3200}
	if b.mode == telemetry.ModeAFSK1200 {
		transmitter = rigsim.Tuning{DialHz: birdDownlinkHz, Mode: "FM", PassbandHz: 15_000}
	}
	return rigsim.Transmit(transmitter, sound, b.rateHz, birdDownlinkHz)
}

func (b *beacon) Run(ctx context.Context, sink input.Sink) error {
	const slice = 20 * time.Millisecond
	size := b.rateHz / int(time.Second/slice)
	sink.Opened(input.Info{Format: "model", Origin: telemetry.OriginLive, RateHz: b.rateHz})
	receiver := rigsim.NewReceiver(b.rateHz, b.cn0DBHz, 1)
	var air []complex128
	for wait := time.Until(b.from); retry.Sleep(ctx, wait) == nil; wait = slice {
		now := time.Now()
		if len(air) < size && now.Before(b.until) {
			air = append(air, b.next()...)
		} else if len(air) < size {
			air = append(air, make([]complex128, size)...)
		}
		sound := receiver.Hear(b.rig.State().Main, air[:size], birdDownlinkHz*b.doppler(now))
		sink.Audio(input.Chunk{Samples: sound, Time: now})
		air = air[size:]
	}
	return ctx.Err()
}

func packet(n int) []byte {
	call := testenv.Must(ax25.ParseAddress("N0CALL"))
	return ax25.Beacon(call, call, fmt.Appendf(nil, ">frame %090d", n))
}

func movePacket(n int) []byte {
	return testenv.Must(hades.Move{Call: fmt.Sprint("N0C", n), Squares: "e2e4"}.Packet())
}

func TestAWholePassIsLogged(t *testing.T) {
	t.Parallel()
	const keysFor = "modes = ['%s']\ncallsigns = ['N0CALL']"
	for name, c := range map[string]struct {
		beacon beacon
		keys   string
		rig    rigsim.Quirks
		leftIn string
	}{
		"BPSK on a radio left in FM": {
			beacon: beacon{mode: telemetry.ModeBPSK1200, rateHz: 8000, cn0DBHz: 43, frame: packet},
			keys:   fmt.Sprintf(keysFor, "bpsk1200"),
			rig:    rigsim.Quirks{NamesVFO: true, Delay: 20 * time.Millisecond},
			leftIn: "PKTFM",
		},
		"two tones on a late radio in LSB": {
			beacon: beacon{mode: telemetry.ModeHADES50, rateHz: 8000, cn0DBHz: 40, frame: movePacket},
			keys:   chessKeys,
			rig:    rigsim.Quirks{Lag: 700 * time.Millisecond},
			leftIn: "LSB",
		},
		"AFSK on a coarse radio left in USB": {
			beacon: beacon{mode: telemetry.ModeAFSK1200, rateHz: 16_000, cn0DBHz: 55, frame: packet},
			keys:   fmt.Sprintf(keysFor, "afsk1200"),
			rig:    rigsim.Quirks{Lag: 2 * time.Second, StepHz: 100},
			leftIn: "USB",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bubble(t, func(t *testing.T) {
				b := &c.beacon
				b.shack = newShack(t, c.keys, rigsim.New(c.leftIn, c.rig))
				b.from = b.pass.AOS
				b.until = b.pass.LOS.Add(-5 * time.Second)
				if testing.Short() {
					b.from = b.pass.TCA.Add(-10 * time.Second)
					b.until = b.pass.TCA.Add(10 * time.Second)
				}
				time.Sleep(time.Until(b.from.Add(-10 * time.Second)))
				_, stop := b.run(t, b)
				time.Sleep(time.Until(b.until.Add(10 * time.Second)))
				stop()
				if n := b.logged(t); n < len(b.sent)*97/100 || len(b.sent) < 5 {
					t.Errorf("%d of %d frames were logged; the radio ended on %+v", n, len(b.sent), b.rig.State().Main)
				} else {
					t.Logf("%d of %d frames", n, len(b.sent))
				}
			})
		})
	}
}

// logged counts the frames sent that are in the logbook, under their satellite.
func (b *beacon) logged(t *testing.T) int {
	t.Helper()
	book := testenv.Must(logbook.Open(b.Home.LogbookFile()))
	found := map[string]bool{}
	err := book.Each(logbook.Query{Sat: "bird"}, func(e logbook.Entry) error {
		if slices.ContainsFunc(b.sent, func(frame []byte) bool { return bytes.Equal(frame, e.Frame.Bytes) }) {
			found[string(e.Frame.Bytes)] = true
		}
		return nil
	})
	if err := errors.Join(err, book.Close()); err != nil {
		t.Fatal(err)
	}
	return len(found)
}

// hearMove is the satellite's receiver. It reads 50 bit/s FSK only if a 1 is about 500 Hz below
// its uplink frequency and a 0 as far above, and stops at the first byte that is not so.
func (k *shack) hearMove(sound []float32) (heard []byte) {
	const rateHz, perBit, shiftHz, toleranceHz = 8000, 8000 / 50, 1000, 200
	radio, began := k.rig.State(), time.Now()
	if radio.PTT == 0 {
		return nil
	}
	var thinned []float32
	for group := range slices.Chunk(sound, audio.CardRateHz/rateHz) {
		thinned = append(thinned, group[0])
	}
	tuning := radio.Sending()
	air := rigsim.Transmit(tuning, thinned, rateHz, float64(tuning.DialHz))
	var value byte
	for bit := range len(air) / perBit {
		var turn complex128
		for i := bit*perBit + perBit/4; i < (bit+1)*perBit; i++ {
			turn += air[i] * cmplx.Conj(air[i-1])
		}
		sentHz := float64(tuning.DialHz) + cmplx.Phase(turn)*rateHz/(2*math.Pi)
		aboveHz := sentHz*k.doppler(began.Add(dsp.Duration(bit*perBit, rateHz))) - birdUplinkHz
		if math.Abs(math.Abs(aboveHz)-shiftHz/2) > toleranceHz {
			return heard
		}
		value <<= 1
		if aboveHz < 0 {
			value |= 1
		}
		if bit%8 == 7 {
			heard = append(heard, value)
		}
	}
	return heard
}

func TestAMoveArrivesOnTheUplinkThroughoutAPass(t *testing.T) {
	t.Parallel()
	want := hades.OnAir(testenv.Must(hades.Move{Call: "N0CALL", Squares: "e2e4"}.Packet()))
	for _, c := range []struct {
		leftIn        string
		oneHz, zeroHz float64
	}{
		{leftIn: "PKTFM", oneHz: 1000, zeroHz: 2000},
		{leftIn: "LSB", oneHz: 1400, zeroHz: 2400},
	} {
		bubble(t, func(t *testing.T) {
			k := newShack(t, chessKeys, rigsim.New(c.leftIn, rigsim.Quirks{Delay: 20 * time.Millisecond}))
			k.Config.Transmit.OneHz = c.oneHz
			k.Config.Transmit.ZeroHz = c.zeroHz
			var heard []byte
			k.world.Play = func(ctx context.Context, _ string, sound []float32) error {
				heard = k.hearMove(sound)
				return retry.Sleep(ctx, dsp.Duration(len(sound), audio.CardRateHz))
			}
			// The first move is made the moment that the station starts.
			time.Sleep(time.Until(k.pass.AOS.Add(time.Minute)))
			s, stop := k.run(t)
			defer stop()
			for _, at := range []time.Time{time.Now(), k.pass.TCA, k.pass.LOS.Add(-time.Minute)} {
				time.Sleep(time.Until(at))
				heard = nil
				_, err := s.Do(view.SendMove{Move: "e2e4", Force: true, Confirmed: true})
				if err != nil || !bytes.Contains(heard, want) {
					t.Errorf("from %s, %v after AOS the satellite read %x: %v", c.leftIn, at.Sub(k.pass.AOS), heard, err)
				}
			}
		})
	}
}

func TestAMoveThatWaitsForTheRadioCanBeAborted(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		k := newShack(t, chessKeys, rigsim.New("FM", rigsim.Quirks{Delay: 3 * time.Second}))
		time.Sleep(time.Until(k.pass.AOS))
		s, stop := k.run(t)
		defer stop()
		time.AfterFunc(2*time.Second, func() { _, _ = s.Do(view.Abort{}) })
		_, err := s.Do(view.SendMove{Move: "e2e4", Force: true, Confirmed: true})
		time.Sleep(2 * time.Minute)
		keyed := slices.ContainsFunc(k.rig.TakeCommands(), func(c rigsim.Command) bool { return c.Line == "T 1" })
		if !errors.Is(err, transmit.ErrAborted) || keyed {
			t.Errorf("keyed: %v; %v", keyed, err)
		}
	})
}

func TestAMoveGoesOutThroughASlowRadio(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		k := newShack(t, chessKeys, rigsim.New("FM", rigsim.Quirks{Delay: 3 * time.Second}))
		var during rigsim.State
		k.world.Play = func(context.Context, string, []float32) error {
			during = k.rig.State()
			return nil
		}
		time.Sleep(time.Until(k.pass.AOS))
		s, stop := k.run(t)
		defer stop()
		testenv.Must(s.Do(view.SendMove{Move: "e2e4", Force: true, Confirmed: true}))
		if during.PTT != 1 || during.Sending().Mode != "USB" {
			t.Errorf("during the burst the radio was %+v", during)
		}
		testenv.Near(t, "the pitch", during.Sending().PitchHz(birdUplinkHz/k.doppler(time.Now())), 1500, 100)
	})
}

func TestTheDialCommands(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		k := newShack(t, chessKeys, rigsim.New("USB", rigsim.Quirks{}))
		time.Sleep(time.Until(k.pass.AOS))
		s, stop := k.run(t)
		defer stop()
		for _, step := range []struct {
			command view.Command
			turnHz  int64
			pitchHz float64
		}{
			{command: view.IgnoreDial{Ignore: true}, turnHz: 400, pitchHz: 1500},
			{command: view.IgnoreDial{}, turnHz: 400, pitchHz: 1100},
			{command: view.ClearCorrection{}, pitchHz: 1500},
		} {
			testenv.Must(s.Do(step.command))
			time.Sleep(2 * time.Second)
			k.rig.Turn(step.turnHz)
			time.Sleep(3 * time.Second)
			pitchHz := k.rig.State().Main.PitchHz(birdDownlinkHz * k.doppler(time.Now()))
			testenv.Near(t, fmt.Sprintf("after %+v the pitch", step.command), pitchHz, step.pitchHz, 10)
		}
	})
}
