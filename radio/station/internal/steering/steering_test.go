package steering

import (
	"context"
	"sync"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/steer"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

type bench struct {
	*Steering
	sky    *follow.Follower
	rig    *rigsim.Rig
	alerts *parttest.Alerts
}

// newBench steers for the ISS, from the top of a pass.
func newBench(t *testing.T, radio steer.RadioSettings) *bench {
	time.Sleep(time.Until(parttest.NextPass("iss").TCA))
	b := &bench{rig: rigsim.New("USB", rigsim.Quirks{}), alerts: parttest.NewAlerts(t)}
	b.sky = testenv.Must(follow.New(follow.Options{
		Catalog: parttest.Catalog,
		Orbits:  parttest.Orbits,
		Place:   &parttest.Place,
		Names:   []string{"iss"},
		Now:     time.Now,
		Alerts:  b.alerts.Board,
	}))
	options := Options{
		Radio:     radio,
		CarrierHz: transmit.DefaultSettings().CarrierHz,
		Now:       time.Now,
		Target:    b.sky.Step,
		Signal:    func() *view.Signal { return nil },
		Alerts:    b.alerts.Board,
	}
	options.Shack.Link.Dial = rigsim.Shack{"rig:1": b.rig}.Dial
	b.Steering = New(options)
	var running sync.WaitGroup
	running.Go(func() { b.RunRadio(t.Context()) })
	t.Cleanup(func() {
		running.Wait()
		b.Close()
	})
	time.Sleep(5 * time.Second)
	return b
}

func radioAt(address, uplink string) steer.RadioSettings {
	s := steer.DefaultRadioSettings()
	s.Address = address
	s.Uplink = uplink
	return s
}

func (b *bench) lend(ctx context.Context, id string, mode telemetry.Mode) (Loan, error) {
	return b.Lend(ctx, b.sky.Sight(parttest.Sat(id), time.Now()).Target, mode)
}

func TestTheTransmitterIsLentWhileTheReceiverStaysOnTheTarget(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, radioAt("rig:1", "split"))
		loan := testenv.Must(b.lend(t.Context(), "uresat-1", telemetry.ModeHADES50))
		state := b.rig.State()
		testenv.Near(t, "the pitch sent", state.Sending().PitchHz(145_975_000), 1500, 10)
		testenv.Near(t, "the receiver", float64(state.Main.DialHz), 145_825_000, 1000)
		if state.Main.Mode != "FM" || loan.Check() != nil {
			t.Errorf("%+v: %v", state, loan.Check())
		}
		loan.Return()
		time.Sleep(2 * time.Second)
		testenv.Near(t, "the transmitter afterwards", float64(b.rig.State().Sending().DialHz), 145_825_000, 1000)
	})
}

func TestARadioWithNoSplitIsLentOnlyWhereItListens(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, radioAt("rig:1", "off"))
		testenv.Must(b.lend(t.Context(), "iss", telemetry.ModeAFSK1200)).Return()
		_, err := b.lend(t.Context(), "uresat-1", telemetry.ModeHADES50)
		testenv.Refuses(t, err, "not on the uplink", "split")
		testenv.Must(b.Do(view.Engage{Device: view.DeviceRadio}))
		testenv.Must(b.lend(t.Context(), "uresat-1", telemetry.ModeHADES50))
	})
}

func TestARadioThatIsMissingIsToldOfOnceAndNotLent(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, radioAt("nowhere:1", "split"))
		if radio, rotator := b.Step(); radio.Connected || rotator != nil {
			t.Errorf("%+v and %+v", radio, rotator)
		}
		parttest.Says(t, b.alerts.Standing(), "radio: ", "nowhere:1")
		_, err := b.lend(t.Context(), "iss", telemetry.ModeAFSK1200)
		testenv.Refuses(t, err, "not on the uplink")
	})
}

func TestWithNoDevices(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, radioAt("", "off"))
		testenv.Must(b.lend(t.Context(), "uresat-1", telemetry.ModeHADES50))
		_, err := b.Do(view.ClearCorrection{})
		testenv.Refuses(t, err, "no radio")
		aim, _ := b.Bearing(parttest.Sat("iss"))
		_, otherKnown := b.Bearing(parttest.Sat("ao-73"))
		if aim.ElevationDeg != b.sky.Target().Position.ElevationDeg || otherKnown {
			t.Errorf("the ISS is at %+v, and another's bearing known: %v", aim, otherKnown)
		}
	})
}
