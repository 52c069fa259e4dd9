package steer

import (
	"bytes"
	"cmp"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/hamlib"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
	"birdwatch/tracking/rotator"
)

// tap stands between us and a daemon, and keeps what the daemon is told.
type tap struct {
	mu   sync.Mutex
	told bytes.Buffer
}

func (p *tap) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.told.Write(data)
}

// take returns the arguments of each command with a letter since the last call.
func (p *tap) take() map[string][][]float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	commands := map[string][][]float64{}
	for line := range strings.Lines(p.told.String()) {
		words, numbers := strings.Fields(line), []float64{}
		for _, word := range words[1:] {
			n, _ := strconv.ParseFloat(word, 64)
			numbers = append(numbers, n)
		}
		commands[words[0]] = append(commands[words[0]], numbers)
	}
	p.told.Reset()
	return commands
}

func tapped(t *testing.T, daemon string) (p *tap, address, direct string) {
	t.Helper()
	direct, _ = testenv.Hamlib(t, daemon, testenv.FreePort(t))
	listener, p := testenv.Must(net.Listen("tcp", "127.0.0.1:0")), &tap{}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		if ours, err := listener.Accept(); err == nil {
			theirs := testenv.Must(net.Dial("tcp", direct))
			go func() { _, _ = io.Copy(ours, theirs) }()
			_, _ = io.Copy(io.MultiWriter(p, theirs), ours)
		}
	}()
	return p, listener.Addr().String(), direct
}

var epoch = time.Date(2026, 12, 21, 0, 0, 0, 0, time.UTC)

// northCrossing returns the target at the start of a pass that goes through north.
func northCrossing(t *testing.T) (Target, *pass.Tracker) {
	t.Helper()
	target := Target{
		Sat: "test", Place: place.Place{LatDeg: 40, LonDeg: 14}, DownlinkHz: 435_000_000, UplinkHz: 145_900_000,
		Elements: elements.Set{Epoch: epoch, InclinationDeg: 51.6, MeanMotionRevsDay: 15.5},
	}
	tracker := pass.NewTracker(target.Elements, target.Place)
	passes, _ := tracker.Passes(epoch, epoch.AddDate(0, 0, 3), 0)
	target.Pass = passes[slices.IndexFunc(passes, func(p pass.Pass) bool { return p.AOSAzimuthDeg > 280 && p.LOSAzimuthDeg > 45 && p.LOSAzimuthDeg < 85 })]
	return target, tracker
}

func TestAWholeNorthCrossingPass(t *testing.T) {
	rigTap, rigAddress, _ := tapped(t, "rigctld")
	rotTap, rotAddress, _ := tapped(t, "rotctld")
	radio := NewRadio(RadioSettings{Address: rigAddress, Uplink: "split", StepHz: 10, AFC: "off"})
	rot := NewRotator(RotatorSettings{rotAddress, 0, 450, 90, 5, 2, []float64{180, 0}})
	target, tracker := northCrossing(t)
	var aims [][]float64
	for target.Now = target.Pass.AOS.Add(-5 * time.Minute); target.Now.Before(target.Pass.LOS.Add(time.Minute)); target.Now = target.Now.Add(10 * time.Second) {
		target.Look = testenv.Must(tracker.Look(target.Now))
		radio.Step(target)
		rot.Step(target)
		rig, turned := rigTap.take(), rotTap.take()["P"]
		aims = append(aims, turned...)
		if !radio.State().Connected || !rot.State().Connected || !target.due() && len(rig["F"]) > 0 {
			t.Fatalf("%+v, %+v", radio.State(), rot.State())
		}
		shift := -target.Look.RangeRateKmS / 299_792.458
		for i := range rig["F"] {
			testenv.Near(t, "the downlink", rig["F"][i][0], 435e6*(1+shift), 5)
		}
		for i := range rig["I"] {
			testenv.Near(t, "the uplink", rig["I"][i][0], 145.9e6*(1-shift), 5)
		}
		if target.Look.ElevationDeg > 0 {
			last := aims[len(aims)-1]
			testenv.Near(t, "the pointing error", rotator.ErrorDeg(rotator.Aim{AzimuthDeg: last[0], ElevationDeg: last[1]}, rotator.Aim{AzimuthDeg: target.Look.AzimuthDeg, ElevationDeg: target.Look.ElevationDeg}), 0, 3.5)
			testenv.Near(t, "the dial", float64(radio.down.dialHz), 435e6*(1+shift), 5)
		}
	}
	testenv.Near(t, "where it waited", aims[0][0], target.Pass.AOSAzimuthDeg, 1.5)
	parked, following := aims[len(aims)-1], aims[:len(aims)-1]
	if !slices.IsSortedFunc(following, func(a, b []float64) int { return cmp.Compare(a[0], b[0]) }) || following[len(following)-1][0] < 400 || !slices.Equal(parked, []float64{180, 0}) {
		t.Errorf("the rotator was told %v", aims)
	}
}

func TestDopplerSignsConverterDialAndAFC(t *testing.T) {
	told, address, direct := tapped(t, "rigctld")
	radio := NewRadio(RadioSettings{Address: address, Uplink: "split", StepHz: 10, AFC: "usb"})
	target := Target{Now: epoch, Sat: "test", AlwaysUp: true, DownlinkHz: 435_000_000, UplinkHz: 145_900_000, Look: pass.Look{RangeRateKmS: -7}}
	step := func(wantHz int64) {
		t.Helper()
		if radio.Step(target); radio.down.dialHz != wantHz {
			t.Errorf("tuned to %d, want %d: %+v", radio.down.dialHz, wantHz, radio.State())
		}
	}
	step(435_010_160)
	testenv.Near(t, "the uplink", told.take()["I"][0][0], 145_896_590, 0)
	operator := hamlib.NewClient(direct)
	if err := operator.Set("F 435010660"); err != nil {
		t.Fatal(err)
	}
	target.Look.RangeRateKmS = 0
	step(435_000_500)
	target.CarrierErrorHz = 120
	step(435_000_560)
	step(435_000_560) // not again until the modem has seen the first step

	radio.down.settings.DownlinkConverterHz = 9_750_000_000
	target = Target{Now: epoch, Sat: "qo-100", AlwaysUp: true, DownlinkHz: 10_489_750_000}
	step(739_750_000)
	radio.Engage(false)
	target.Look.RangeRateKmS = 1
	step(739_750_000)
}

func TestALostDaemonIsShownAndFoundAgain(t *testing.T) {
	port := testenv.FreePort(t)
	s := DefaultRotatorSettings()
	s.Address = "127.0.0.1:" + port
	rot := NewRotator(s)
	for range 2 {
		if rot.Step(Target{}); rot.State().Connected || !strings.Contains(rot.State().Doing, port) {
			t.Fatalf("with no daemon: %+v", rot.State())
		}
		_, stop := testenv.Hamlib(t, "rotctld", port)
		if rot.Step(Target{}); !rot.State().Connected {
			t.Fatalf("with the daemon: %+v", rot.State())
		}
		stop()
	}
}
