package steer

import (
	"context"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// bench is a running radio, a model behind it, and a satellite that passes nearly overhead.
// It is for use on the clock of testing/synctest.
type bench struct {
	t        *testing.T
	settings RadioSettings
	shack    Shack
	rig      *rigsim.Rig
	second   *rigsim.Rig
	radio    *Radio
	stop     func()

	tracker *pass.Tracker
	mu      sync.Mutex
	target  Target
}

// newBench sets the clock to half a minute before the closest approach, where Doppler is fastest.
func newBench(t *testing.T, mode string, q rigsim.Quirks) *bench {
	t.Helper()
	b := &bench{t: t, settings: DefaultRadioSettings(), rig: rigsim.New(mode, q), second: rigsim.New(mode, q)}
	b.settings.Address = "rig:1"
	b.shack.Link.Dial = rigsim.Shack{"rig:1": b.rig, "rig:2": b.second}.Dial
	b.shack.CorrectionsFile = filepath.Join(t.TempDir(), "corrections.txt")
	b.target = Target{
		Sat:        "one",
		Place:      place.Place{LatDeg: 2},
		Elements:   elements.Set{Epoch: time.Now(), InclinationDeg: 0.1, MeanMotionRevsDay: 15.4},
		DownlinkHz: 436_500_000,
		UplinkHz:   145_900_000,
		Downlink:   SignalOf(telemetry.ModeBPSK1200),
		Uplink:     SignalOf(telemetry.ModeHADES50),
	}
	b.tracker = pass.NewTracker(b.target.Elements, b.target.Place)
	passes, _ := b.tracker.Passes(time.Now(), time.Now().Add(3*time.Hour), 0)
	b.target.Pass = passes[0]
	time.Sleep(time.Until(passes[0].TCA.Add(-30 * time.Second)))
	return b
}

// run starts something that steers, until b.stop or the end of the test.
func (b *bench) run(steer func(context.Context, func() Target), finish func()) {
	ctx, cancel := context.WithCancel(b.t.Context())
	var running sync.WaitGroup
	running.Go(func() { steer(ctx, b.now) })
	b.stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		finish()
	})
	b.t.Cleanup(func() {
		b.stop()
		time.Sleep(time.Minute) // for the model to finish what it was doing
	})
}

func (b *bench) start() {
	b.radio = b.shack.NewRadio(b.settings)
	b.run(b.radio.Run, b.radio.Close)
}

func (b *bench) now() Target {
	b.mu.Lock()
	defer b.mu.Unlock()
	t := b.target
	t.Now = time.Now()
	t.Look, _ = b.tracker.Look(t.Now)
	return t
}

func (b *bench) retarget(edit func(*Target)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	edit(&b.target)
}

const lightKmS = 299_792.458

// heardHz is the downlink's frequency on the ground, and sentHz the one that arrives on the uplink's.
func (b *bench) heardHz() float64 {
	t := b.now()
	return float64(t.DownlinkHz) * (1 - t.Look.RangeRateKmS/lightKmS)
}

func (b *bench) sentHz() float64 {
	t := b.now()
	return float64(t.UplinkHz) * (1 + t.Look.RangeRateKmS/lightKmS)
}

// wantDial watches the dial for some seconds, and holds it to a distance above the signal.
func (b *bench) wantDial(aboveHz, toleranceHz float64, seconds int) {
	b.t.Helper()
	for range seconds * 14 {
		got := float64(b.rig.State().Main.DialHz) - b.heardHz()
		if math.Abs(got-aboveHz) > toleranceHz {
			b.t.Fatalf("the dial is %+.0f Hz from the signal, want %+.0f: %+v", got, aboveHz, b.radio.State())
		}
		time.Sleep(time.Second / 14)
	}
}

func (b *bench) correctionHz() int64 { return b.radio.corrections.of(b.now().Sat) }

// sent returns the commands since the last call that start in a way.
func sent(rig *rigsim.Rig, starts ...string) (lines []string) {
	for _, command := range rig.TakeCommands() {
		for _, start := range starts {
			if strings.HasPrefix(command.Line, start) {
				lines = append(lines, command.Line)
			}
		}
	}
	return lines
}

// each runs a test for every case, each on a clock of its own.
func each[Case any](t *testing.T, cases map[string]Case, test func(*testing.T, Case)) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { test(t, c) })
		})
	}
}
