package steer

import (
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/rigsim"
)

func TestTheTransmitterIsLentToAnotherSatelliteAndComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "USB", rigsim.Quirks{Delay: 10 * ms})
		b.settings.Uplink = "split"
		b.start()
		time.Sleep(time.Second)
		untracked := Target{Sat: "two", UplinkHz: 145_850_000, Uplink: signalOf("afsk1200")}
		tuned := testenv.Must(b.radio.ReadyUplink(t.Context(), untracked))
		b.wantDial(-1600, 30, 3)
		got := b.rig.State().Sending()
		if got.DialHz != 145_850_000 || got.Mode != "FM" || b.radio.CheckUplink(tuned) != nil {
			t.Errorf("while lent it is on %+v", got)
		}
		b.radio.ReturnUplink()
		time.Sleep(2 * time.Second)
		testenv.Near(t, "the pitch afterwards", b.rig.State().Sending().PitchHz(b.sentHz()), 1500, 60)
		testenv.Refuses(t, b.radio.CheckUplink(tuned), "left the uplink")
	})
}

func TestARadioWithNoSplitSendsOnlyWhereItListens(t *testing.T) {
	type burstCase struct {
		uplink  string
		edit    func(*Target)
		release bool
		refusal string
	}
	each(t, map[string]burstCase{
		"simplex":           {edit: func(*Target) {}},
		"another satellite": {edit: func(t *Target) { t.Sat = "two" }, refusal: "split"},
		"another channel":   {edit: func(t *Target) { t.UplinkHz += 25_000 }, refusal: "split"},
		"sideband":          {edit: func(t *Target) { t.Uplink = signalOf("hades50") }, refusal: "split"},
		"no uplink":         {edit: func(t *Target) { t.UplinkHz = 0 }, refusal: "uplink_hz"},
		"released":          {edit: func(t *Target) { t.UplinkHz = 0 }, release: true},
		"manual":            {edit: func(t *Target) { t.UplinkHz = 0 }, uplink: "manual"},
	}, func(t *testing.T, c burstCase) {
		b := newBench(t, "USB", rigsim.Quirks{Delay: 10 * ms})
		if c.uplink != "" {
			b.settings.Uplink = c.uplink
		}
		b.target.DownlinkHz = b.target.UplinkHz
		b.target.Downlink = signalOf("afsk1200")
		b.target.Uplink = b.target.Downlink
		b.start()
		b.radio.Engage(!c.release)
		burst := b.now()
		c.edit(&burst)
		tuned, err := b.radio.ReadyUplink(t.Context(), burst)
		if c.refusal != "" {
			testenv.Refuses(t, err, c.refusal)
			return
		}
		if err != nil || b.radio.CheckUplink(tuned) != nil {
			t.Fatalf("%+v, %v", tuned, err)
		}
		if c.uplink == "manual" {
			return
		}
		b.radio.Engage(true)
		b.retarget(func(t *Target) { t.Sat = "three" })
		time.Sleep(time.Second)
		testenv.Refuses(t, b.radio.CheckUplink(tuned), "left the uplink")
	})
}

func TestPTTOnAnotherDaemonIsAnotherRadio(t *testing.T) {
	s := DefaultRadioSettings()
	s.Address = "localhost:4532"
	if s.KeyedAt("127.0.0.1:4532").Uplink != "off" || s.KeyedAt("localhost:4534").Uplink != "manual" {
		t.Error("the two are confused")
	}
}

func TestARadioThatHasBeenResetIsSetUpAgainForABurst(t *testing.T) {
	for mode, want := range map[telemetry.Mode]string{telemetry.ModeHADES50: "USB", telemetry.ModeAFSK1200: "FM"} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, "USB", rigsim.Quirks{Delay: 10 * ms})
			b.settings.Uplink = "split"
			b.target.Uplink = SignalOf(mode)
			b.start()
			time.Sleep(10 * time.Second)
			b.rig.Operate(func(s *rigsim.State) {
				s.SplitVFO = ""
				s.Other = rigsim.Tuning{DialHz: 144_050_000, Mode: "CW", PassbandHz: 500}
			})
			testenv.Must(b.radio.ReadyUplink(t.Context(), b.now()))
			got := b.rig.State().Sending()
			testenv.Near(t, "the transmitter", float64(got.DialHz), float64(b.target.UplinkHz), 6000)
			if got.Mode != want {
				t.Errorf("%s would leave in %s", mode, got.Mode)
			}
		})
	}
}
