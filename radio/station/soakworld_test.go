package station

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/retry"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

const (
	soakPlace   = "52,5"
	soakKeyDown = 8 * time.Second
	soakConfig  = `call = "N0CALL"
place = "` + soakPlace + `"
satellites = ["chess", "north", "south"]
[transmit]
via = "audio"
ptt = "rigctld"
ptt_port = "rig:1"
max_key_down_s = 8
[radio]
address = "rig:1"
uplink = "split"
[rotator]
address = "rotator:1"
[sids]
url = "http://sids.invalid/"
`
	soakBirdFile = `name = %[1]q
norad = %[2]d
downlink_hz = %[3]d
uplink_hz = %[4]d
%[5]s
[orbit]
epoch = 2026-08-17T00:00:00Z
inclination_deg = 60
raan_deg = %[6]d
eccentricity = 0.001
arg_perigee_deg = 0
mean_anomaly_deg = %[6]d
mean_motion_revs_day = 15.2
`
	packetBirdKeys = "modes = ['afsk1200']\nuplink_mode = 'afsk1200'\nmailbox = '%[1]s'\ncallsigns = ['%[1]s']"
)

type soakBird struct {
	id, call string
	uplinkHz int64
	// raanDeg is close for two of them, so that their passes overlap.
	raanDeg int
}

var soakBirds = []soakBird{
	{id: "chess", call: "NOBODY", uplinkHz: 145_975_000, raanDeg: 0},
	{id: "north", call: "NORTH", uplinkHz: 145_900_000, raanDeg: 15},
	{id: "south", call: "SOUTH", uplinkHz: 145_850_000, raanDeg: 170},
}

var soakQuirks = []rigsim.Quirks{
	{Answers: map[string]string{"": ""}},
	{Answers: map[string]string{"": "RPRT -5"}},
	{Answers: map[string]string{"T 0": "RPRT -6"}},
	{Answers: map[string]string{"I": "RPRT -9"}},
	{Answers: map[string]string{"S": "RPRT -9"}},
	{Delay: time.Second},
	{Lag: 2 * time.Second},
}

// soakWorld is all that is around a station: satellites, TNCs, radio, rotator, sound card, server and clock.
type soakWorld struct {
	t            *testing.T
	options      Options
	station      atomic.Pointer[Station]
	trackers     map[string]*pass.Tracker
	rig, rotator *rigsim.Rig
	tncs         []*modelTNC
	ledger       *ledger
	cardHangs    atomic.Bool
	serverFault  atomic.Int32

	mu  sync.Mutex
	air airTime
	// clockError was last changed at steppedAt.
	clockError time.Duration
	steppedAt  time.Time
	// radioWellAt is when the radio will have got over its last fault.
	radioWellAt time.Time
}

// airTime is what the transmitter has done.
type airTime struct {
	moves, packets int
	// onSince is when PTT was first seen on, and excusedUntil the end of the last burst.
	onSince, excusedUntil time.Time
}

func (a airTime) String() string {
	return fmt.Sprintf("%d moves and %d packets sent", a.moves, a.packets)
}

func newSoakWorld(t *testing.T) *soakWorld {
	w := &soakWorld{
		t:        t,
		options:  options(t, soakConfig),
		trackers: map[string]*pass.Tracker{},
		rig:      rigsim.New("FM", rigsim.Quirks{}),
		rotator:  rigsim.New("", rigsim.Quirks{}),
		tncs:     []*modelTNC{newModelTNC(), newModelTNC()},
		ledger:   &ledger{},
	}
	var files []catalog.File
	for i, bird := range soakBirds {
		keys := fmt.Sprintf(packetBirdKeys, bird.call)
		if bird.id == "chess" {
			keys = chessKeys
		}
		content := fmt.Appendf(nil, soakBirdFile, bird.id, 99001+i, 436_000_000+i*100_000, bird.uplinkHz, keys, bird.raanDeg)
		files = append(files, catalog.File{Path: bird.id + ".toml", Content: content})
	}
	w.options.Catalog = testenv.Must(catalog.New(files...))
	for _, bird := range soakBirds {
		set, _ := w.options.Orbits.For(testenv.Must(w.options.Catalog.Find(bird.id)), time.Now())
		w.trackers[bird.id] = pass.NewTracker(set, testenv.Must(place.Parse(soakPlace)))
	}
	w.options.world = world{transport: w, timeOfDay: w.timeOfDay, tick: time.Second}
	w.options.world.Dial = rigsim.Shack{"rig:1": w.rig, "rotator:1": w.rotator}.Dial
	w.options.world.Play = w.play
	for i, tnc := range w.tncs {
		tnc.now = w.timeOfDay
		w.options.world.inputs = append(w.options.world.inputs, tnc.input(fmt.Sprint("tnc", i)))
	}
	return w
}

func (w *soakWorld) timeOfDay() time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	return time.Now().Add(w.clockError)
}

func (w *soakWorld) setClock(wrongBy time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.clockError = wrongBy
	w.steppedAt = time.Now()
}

// clockIsGood reports whether the station has had the right time for a while.
func (w *soakWorld) clockIsGood() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.clockError == 0 && time.Since(w.steppedAt) > 30*time.Second
}

func (w *soakWorld) spoilRadio(q rigsim.Quirks) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.rig.SetQuirks(q)
	w.radioWellAt = time.Now().Add(time.Hour)
}

func (w *soakWorld) mendRadio() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.rig.SetQuirks(rigsim.Quirks{})
	w.radioWellAt = time.Now().Add(20 * time.Second) // a command may have to time out first
}

// resetRadio is a radio that is switched off and on between two commands. No program could
// notice that between its last look and keying, so it does not happen during a burst.
func (w *soakWorld) resetRadio() {
	if w.station.Load().uplink.Busy() {
		return
	}
	w.rig.Operate(func(s *rigsim.State) {
		s.SplitVFO = ""
		s.Other = rigsim.Tuning{DialHz: 144_800_000, Mode: "CW", PassbandHz: 500}
	})
}

// watchPTT allows PTT for the length of a burst, and beyond only while the radio fails and the station says so.
func (w *soakWorld) watchPTT() {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := time.Now()
	if w.rig.State().PTT == 0 {
		w.air.onSince = time.Time{}
		return
	}
	if w.air.onSince.IsZero() {
		w.air.onSince = now // it may be the lead-in
		return
	}
	shown := w.station.Load().Snapshot().Transmitter
	overdue := now.Sub(w.air.onSince) > soakKeyDown+15*time.Second
	switch {
	case now.Before(w.air.excusedUntil):
	case now.After(w.radioWellAt):
		w.t.Errorf("at %v PTT is on outside a burst", now)
	case !shown.Keyed && now.Sub(w.air.onSince) > time.Second, overdue && shown.Stuck == "":
		w.t.Errorf("at %v PTT is stuck, and the station shows %+v", now, shown)
	}
}

// play is the sound card. What it is given goes on the air.
func (w *soakWorld) play(ctx context.Context, _ string, sound []float32) error {
	length := dsp.Duration(len(sound), audio.CardRateHz)
	if w.cardHangs.Load() {
		w.excusePTT(soakKeyDown)
		time.Sleep(2 * time.Minute)
		return errors.New("the card has hung")
	}
	w.excusePTT(length + time.Second)
	frames := hearAFSK(sound)
	bird := w.addressee(frames)
	w.checkTuning(bird)
	if err := retry.Sleep(ctx, length); err != nil {
		return err
	}
	if ctx.Err() == nil {
		w.checkTuning(bird)
	}
	for _, frame := range frames {
		w.tncs[0].hear(frame.Bytes()) // our own signal, direct
		if frame.Type == ax25.SABM || frame.Type == ax25.DISC {
			w.tncs[0].hear(ax25.Frame{From: frame.To, To: frame.From, Type: ax25.UA, Poll: true}.Bytes())
		}
	}
	return nil
}

func (w *soakWorld) excusePTT(length time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.air.onSince = time.Now()
	w.air.excusedUntil = time.Now().Add(length)
}

func hearAFSK(sound []float32) (frames []ax25.Frame) {
	row := testenv.Must(modes.Find(telemetry.ModeAFSK1200))
	ear := testenv.Must(row.New(modem.Options{RateHz: audio.CardRateHz}))
	for _, f := range append(ear.Process(sound), ear.Flush()...) {
		frames = append(frames, testenv.Must(ax25.Parse(f.Bytes)))
	}
	return frames
}

// addressee tells from a burst itself whom it is for. What is not AFSK is a move.
func (w *soakWorld) addressee(frames []ax25.Frame) soakBird {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(frames) == 0 {
		w.air.moves++
		return soakBirds[0]
	}
	w.air.packets += len(frames)
	for _, bird := range soakBirds[1:] {
		if bird.call == frames[0].To.Call {
			return bird
		}
	}
	return soakBird{} // a callsign that no satellite has goes up to the target, whichever that is
}

func (w *soakWorld) checkTuning(bird soakBird) {
	if bird.id == "" {
		return
	}
	state := w.rig.State()
	tuning := state.Sending()
	sentHz := float64(tuning.DialHz)
	wantMode := "FM"
	if bird.id == "chess" {
		wantMode = "USB"
		sentHz += w.options.Config.Transmit.CarrierHz(telemetry.ModeHADES50)
	}
	look := testenv.Must(w.trackers[bird.id].Look(time.Now()))
	offHz := sentHz + look.DopplerHz(bird.uplinkHz) - float64(bird.uplinkHz)
	limitHz := 500.0 // the dial stands still during a burst
	if !w.clockIsGood() {
		limitHz = 8000 // the shift may have the wrong sign
	}
	if state.PTT == 0 || tuning.Mode != wantMode || math.Abs(offHz) > limitHz {
		w.t.Errorf("at %v a burst to %s is %.0f Hz off: %+v", time.Now(), bird.id, offHz, state)
	}
}

// beacon puts a second's frames on the air, and reports whether any satellite is up.
func (w *soakWorld) beacon(dice *rand.Rand) (anyUp bool) {
	for _, bird := range soakBirds {
		elevationDeg := testenv.Must(w.trackers[bird.id].Look(time.Now())).ElevationDeg
		anyUp = anyUp || elevationDeg > 0
		switch {
		case bird.id == "chess":
		case elevationDeg > 0 && dice.IntN(3) == 0:
			w.send(dice, bird.call, w.fate(dice))
		case elevationDeg < -10 && dice.IntN(3000) == 0 && w.clockIsGood():
			w.send(dice, bird.call, mustNotUpload) // somebody's test on the bench
		}
	}
	if dice.IntN(200) == 0 {
		w.send(dice, "N0CALL", local)
	}
	return anyUp
}

func (w *soakWorld) fate(dice *rand.Rand) fate {
	switch {
	case dice.IntN(100) == 0:
		return serverRefuses
	case w.clockIsGood():
		return mustUpload
	}
	return mayUpload
}

func (w *soakWorld) send(dice *rand.Rand, call string, f fate) {
	number := w.ledger.open(f)
	frame := ax25.Beacon(ax25.Address{Call: call}, ax25.Address{Call: "APRS"}, fmt.Appendf(nil, ">#%d", number))
	for _, tnc := range w.tncs {
		if dice.IntN(3) > 0 && tnc.hear(frame) {
			w.ledger.heard(number)
		}
	}
	time.Sleep(time.Nanosecond) // the station takes it before anything else changes
}

// The faults of the server that are no status.
const (
	unreachable = -1
	hangs       = -2
)

// RoundTrip is the SiDS server.
func (w *soakWorld) RoundTrip(r *http.Request) (*http.Response, error) {
	status := int(w.serverFault.Load())
	switch status {
	case unreachable:
		return nil, errors.New("no route")
	case hangs:
		<-r.Context().Done()
		return nil, r.Context().Err()
	case 0:
		status = w.ledger.post(w.t, testenv.Hex(w.t, r.URL.Query().Get("frame")))
	}
	return &http.Response{StatusCode: status, Body: http.NoBody}, nil
}

// modelTNC is a live input of whole frames.
type modelTNC struct {
	now       func() time.Time
	events    chan func(input.Sink)
	unplugged atomic.Bool
}

func newModelTNC() *modelTNC {
	return &modelTNC{now: time.Now, events: make(chan func(input.Sink), 100)}
}

func (m *modelTNC) input(name string) input.Input {
	return input.Input{Source: m, Name: name, Live: true}
}

func openTNC(sink input.Sink) { sink.Opened(input.Info{Format: "model", Origin: telemetry.OriginLive}) }

func (m *modelTNC) Run(ctx context.Context, sink input.Sink) error {
	openTNC(sink)
	for {
		select {
		case event := <-m.events:
			event(sink)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// hear reports whether the frame will reach the station.
func (m *modelTNC) hear(content []byte) bool {
	if m.unplugged.Load() {
		return false
	}
	frame := telemetry.Frame{Bytes: content, Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: m.now()}
	m.events <- func(sink input.Sink) { sink.Frame(frame) }
	return true
}

func (m *modelTNC) unplug() {
	m.unplugged.Store(true)
	m.events <- func(sink input.Sink) { sink.Lost(errors.New("unplugged")) }
}

func (m *modelTNC) plugIn() {
	m.events <- openTNC
	m.unplugged.Store(false)
}
