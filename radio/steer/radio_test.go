package steer

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/modem/modes"
)

func signalOf(names string) Signal {
	var wanted []telemetry.Mode
	for name := range strings.FieldsSeq(names) {
		wanted = append(wanted, telemetry.Mode(name))
	}
	return SignalOf(wanted...)
}

func TestEveryModeIsPutWhereItsModemListens(t *testing.T) {
	for _, row := range modes.All() {
		s := SignalOf(row.Mode)
		searched := row.LowHz < s.AudioHz && s.AudioHz < row.HighHz
		if s.PassbandHz == 0 || s.Receiver == "" || (s.Receiver == modes.ReceiverSSB) != searched {
			t.Errorf("%s: %+v", row.Mode, s)
		}
	}
}

type modeCase struct {
	from, modes string
	answers     map[string]string
	keep        bool
	// want is the mode and passband at the end, and dialHz the dial less the signal.
	want    string
	dialHz  float64
	warning string
}

func TestTheModeAndTheDialSuitTheSignal(t *testing.T) {
	const refused = "RPRT -11"
	cases := map[string]modeCase{
		"data stays data":     {from: "PKTFM", modes: "bpsk1200", want: "PKTUSB 2400", dialHz: -1600},
		"and back":            {from: "PKTUSB", modes: "afsk1200", want: "PKTFM 15000"},
		"LSB is left":         {from: "LSB", modes: "p3", want: "LSB 2400", dialHz: 1500},
		"uresat-1":            {from: "FM", modes: "hades50 cw robot36", want: "USB 2400", dialHz: -1500},
		"frames before Morse": {from: "USB", modes: "cw fsk9600", want: "FM 15000"},
		"a wide signal":       {from: "PKTLSB", modes: "bpsk9600 bpsk1200", want: "PKTLSB 19200", dialHz: 12_000},
		"wide FM":             {from: "FM", modes: "fsk9600 fsk19200", want: "FM 28800"},
		"CW for Morse":        {from: "CW", modes: "cw", want: "CW 500"},
		"USB for Morse":       {from: "USB", modes: "cw", want: "USB 2400", dialHz: -800},
		"no CW for frames":    {from: "CWR", modes: "bpsk1200 cw", want: "USB 2400", dialHz: -1600},
		"unknown in SSB":      {from: "USB", modes: "auto", want: "USB 2400", dialHz: -1500},
		"unknown in FM":       {from: "FM", want: "FM 15000"},
		"kept":                {from: "FM", modes: "p3", keep: true, want: "FM 15000", warning: "is in FM"},
		"kept, and read":      {from: "LSB", modes: "p3", keep: true, want: "LSB 2400", dialHz: 1500},
		"no data mode": {
			from: "PKTFM", modes: "p3", answers: map[string]string{"M PKTUSB": refused}, want: "USB 2400", dialHz: -1500,
		},
		"data mode ignored": {
			from: "PKTFM", modes: "p3", answers: map[string]string{"M PKTUSB": "RPRT 0"},
			want: "USB 2400", dialHz: -1500,
		},
		"no such filter": {
			from: "FM", modes: "bpsk9600", answers: map[string]string{"M USB 19200": "RPRT -1"},
			want: "USB 2400", dialHz: -12_000, warning: "filter of 2400 Hz",
		},
		"cannot be set": {
			from: "FM", modes: "p3", answers: map[string]string{"M": refused}, want: "FM 15000", warning: "needs SSB",
		},
		"cannot be read": {
			from: "FM", modes: "p3", answers: map[string]string{"m": refused, "f": refused},
			want: "USB 2400", dialHz: -1500,
		},
	}
	for _, lag := range []time.Duration{0, 2 * time.Second} {
		each(t, cases, func(t *testing.T, c modeCase) {
			b := newBench(t, c.from, rigsim.Quirks{Answers: c.answers, Lag: lag})
			b.settings.KeepMode = c.keep
			b.target.Downlink = signalOf(c.modes)
			b.start()
			time.Sleep(28 * time.Second)
			b.rig.TakeCommands()
			b.wantDial(c.dialHz, 50, 2)
			got, state := b.rig.State().Main, b.radio.State()
			if fmt.Sprint(got.Mode, " ", got.PassbandHz) != c.want || len(sent(b.rig, "M")) > 0 {
				t.Errorf("the radio is in %+v, want %s for good", got, c.want)
			}
			needless := c.warning == "" && state.Warning != ""
			if !state.Connected || !strings.Contains(state.Warning, c.warning) || needless {
				t.Errorf("%+v, want the warning %q", state, c.warning)
			}
		})
	}
}

func TestTheOperatorsTasteOutlivesASatelliteOfTheOtherKind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "PKTLSB", rigsim.Quirks{Answers: map[string]string{"M PKTFM": "RPRT -1"}})
		b.start()
		for _, step := range [][2]string{{"afsk1200", "FM"}, {"p3", "PKTLSB"}} {
			b.retarget(func(t *Target) { t.Downlink = signalOf(step[0]) })
			time.Sleep(3 * time.Second)
			if got := b.rig.State().Main.Mode; got != step[1] {
				t.Errorf("for %s the radio is in %s, want %s", step[0], got, step[1])
			}
		}
	})
}

func TestTheOperatorsChangeOfModeIsFollowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "FM", rigsim.Quirks{})
		b.start()
		time.Sleep(3 * time.Second)
		for _, c := range []modeCase{{from: "LSB", dialHz: 1600}, {from: "FM"}, {from: "USB", dialHz: -1600}} {
			b.rig.Operate(func(s *rigsim.State) { s.Main.Mode = c.from })
			time.Sleep(2 * time.Second)
			b.wantDial(c.dialHz, 50, 1)
		}
	})
}

func TestAFCGoesTheWayOfTheSideband(t *testing.T) {
	blind := map[string]string{"m": "RPRT -11"}
	type afcCase struct {
		mode, afc string
		answers   map[string]string
		wantHz    int64
	}
	each(t, map[string]afcCase{
		"upper":           {mode: "USB", afc: "on", wantHz: 60},
		"lower":           {mode: "LSB", afc: "on", wantHz: -60},
		"the radio knows": {mode: "LSB", afc: "usb", wantHz: -60},
		"it does not":     {mode: "LSB", afc: "lsb", answers: blind, wantHz: -60},
		"off":             {mode: "USB", afc: "off"},
	}, func(t *testing.T, c afcCase) {
		b := newBench(t, c.mode, rigsim.Quirks{Answers: c.answers})
		b.settings.AFC = c.afc
		b.target.CarrierErrorHz = 120
		b.start()
		time.Sleep(afcInterval / 2)
		if got := b.correctionHz(); got != c.wantHz || b.rig.State().Main.Mode != c.mode {
			t.Errorf("AFC moved by %d Hz, want %d: %+v", got, c.wantHz, b.radio.State())
		}
	})
}

func TestStepsAreSmallAndCentred(t *testing.T) {
	type stepCase struct {
		hz          int64
		toleranceHz float64
	}
	each(t, map[string]stepCase{
		"2 m":   {hz: 145_900_000, toleranceHz: 17},
		"70 cm": {hz: 436_500_000, toleranceHz: 17},
		"13 cm": {hz: 2_401_000_000, toleranceHz: 55},
	}, func(t *testing.T, c stepCase) {
		b := newBench(t, "USB", rigsim.Quirks{Delay: 20 * ms})
		b.target.DownlinkHz = c.hz
		b.start()
		time.Sleep(25 * time.Second)
		b.wantDial(-1600, c.toleranceHz, 10)
	})
}

func TestASlowOrBlindRadioStillFollows(t *testing.T) {
	each(t, map[string]rigsim.Quirks{
		"2.5 s":        {Delay: 2500 * ms},
		"5 s, --vfo":   {Delay: 5 * time.Second, NamesVFO: true},
		"10 s":         {Delay: 10 * time.Second},
		"timed out":    {Answers: map[string]string{"f": "RPRT -5", "m": "RPRT -5"}, Delay: time.Second},
		"no answer":    {Answers: map[string]string{"f": ""}},
		"answers zero": {Answers: map[string]string{"f": "0"}},
	}, func(t *testing.T, q rigsim.Quirks) {
		b := newBench(t, "FM", q)
		b.start()
		time.Sleep(20*time.Second + 6*q.Delay)
		b.wantDial(-1600, 30+300*q.Delay.Seconds(), 30)
		if state := b.radio.State(); !state.Connected || b.rig.State().Main.Mode != "USB" || b.correctionHz() != 0 {
			t.Errorf("%+v", state)
		}
		began := time.Now()
		b.stop()
		if took := time.Since(began); took > 0 {
			t.Errorf("stopping took %v", took)
		}
	})
}

func TestTheUplinkLeavesOnItsFrequency(t *testing.T) {
	type uplinkCase struct {
		uplink, vfo, from, modes string
		converterHz              int64
		split                    []string
		want                     string
		dialHz                   float64
	}
	vfoB := []string{"S 1 VFOB"}
	each(t, map[string]uplinkCase{
		"chess": {uplink: "split", from: "PKTFM", modes: "hades50", split: vfoB, want: "PKTUSB", dialHz: -1500},
		"LSB":   {uplink: "split", from: "LSB", modes: "bpsk1200", split: vfoB, want: "LSB", dialHz: 1600},
		"FM on Sub": {
			uplink: "split", vfo: "Sub", from: "USB", modes: "afsk1200", split: []string{"S 1 Sub"}, want: "FM",
		},
		"no split": {uplink: "split", vfo: "none", from: "USB", modes: "hades50", want: "USB", dialHz: -1500},
		"a second radio and a converter": {
			uplink: "rig:2", from: "FM", modes: "hades50", converterHz: 116e6, want: "USB", dialHz: -116e6 - 1500,
		},
	}, func(t *testing.T, c uplinkCase) {
		b := newBench(t, c.from, rigsim.Quirks{Delay: 10 * ms})
		b.settings.Uplink = c.uplink
		b.settings.TransmitVFO = c.vfo
		b.rig.Operate(func(s *rigsim.State) { s.SatelliteMode = c.vfo == noVFO })
		b.settings.UplinkConverterHz = c.converterHz
		b.target.Uplink = signalOf(c.modes)
		b.start()
		tuned := testenv.Must(b.radio.ReadyUplink(t.Context(), b.now()))
		got := b.rig.State().Other
		if c.uplink != "split" {
			got = b.second.State().Main
		}
		testenv.Near(t, "the dial", float64(got.DialHz)-b.sentHz(), c.dialHz, 25)
		want := Uplink{Sat: "one", Signal: b.target.Uplink, Inverted: c.want == "LSB"}
		split := slices.Compact(sent(b.rig, "S")) // it is set again for the burst
		if got.Mode != c.want || tuned != want || !slices.Equal(split, c.split) {
			t.Errorf("after %q it is in %s, and said to be on %+v", split, got.Mode, tuned)
		}
		b.radio.Engage(false)
		time.Sleep(time.Second)
		if tuned := b.radio.Uplink(); tuned != (Uplink{}) {
			t.Errorf("a released radio is said to be on %+v", tuned)
		}
	})
}

func TestARefusedSplitStopsABurstAndNotTheDownlink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "USB", rigsim.Quirks{Answers: map[string]string{"S": "RPRT -11"}})
		b.settings.Uplink = "split"
		b.start()
		_, err := b.radio.ReadyUplink(t.Context(), b.now())
		testenv.Refuses(t, err, "not on the uplink", "transmit_vfo")
		b.wantDial(-1600, 30, 3)
	})
}

func TestARotatorThatIsBlindOrSlowStillFollows(t *testing.T) {
	each(t, map[string]rigsim.Quirks{
		"blind":          {Answers: map[string]string{"p": "RPRT -11"}},
		"silent":         {Answers: map[string]string{"p": ""}},
		"slow":           {Delay: 5 * time.Second},
		"slow and blind": {Answers: map[string]string{"p": "RPRT -5"}, Delay: 8 * time.Second},
	}, func(t *testing.T, q rigsim.Quirks) {
		b := newBench(t, "", q)
		settings := DefaultRotatorSettings()
		settings.Address = "rig:1"
		rot := b.shack.NewRotator(settings)
		b.run(rot.Run, rot.Close)
		time.Sleep(2 * time.Minute)
		testenv.Near(t, "the elevation", b.rig.State().ElevationDeg, b.now().Look.ElevationDeg, 5)
		if _, known := rot.Aim(); !rot.State().Connected || known != (q.Answers == nil) {
			t.Errorf("%+v", rot.State())
		}
		b.rig.TakeCommands()
		began := time.Now()
		b.stop()
		if took := time.Since(began); took > stopPatience || len(sent(b.rig, "S")) != 1 {
			t.Errorf("it was not stopped, or that took %v", took)
		}
	})
}

func TestARadioSwitchedOnDuringAPassKeepsItsFlavour(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const timedOut = "RPRT -5"
		b := newBench(t, "PKTLSB", rigsim.Quirks{Answers: map[string]string{"f": timedOut, "F": timedOut, "m": timedOut}})
		b.start()
		time.Sleep(3200 * ms)
		if state := b.radio.State(); state.Connected || !strings.Contains(state.Doing, "cable") {
			t.Errorf("while it is off: %+v", state)
		}
		b.rig.SetQuirks(rigsim.Quirks{})
		time.Sleep(3 * time.Second)
		b.wantDial(1600, 20, 1)
		if mode := b.rig.State().Main.Mode; mode != "PKTLSB" {
			t.Errorf("it is in %s", mode)
		}
	})
}

func TestABurstWaitsOnlyForTheRadio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "FM", rigsim.Quirks{})
		b.settings.Uplink = "split"
		b.target.Downlink = signalOf("afsk1200")
		b.start()
		time.Sleep(3*time.Second + 50*ms)
		b.rig.Operate(func(s *rigsim.State) { s.Other.Mode = "LSB" })
		began := time.Now()
		tuned := testenv.Must(b.radio.ReadyUplink(t.Context(), b.now()))
		if took := time.Since(began); took > 50*ms || !tuned.Inverted {
			t.Errorf("after %v it is on %+v", took, tuned)
		}
		testenv.Near(t, "the pitch", b.rig.State().Other.PitchHz(b.sentHz()), 1500, 25)
	})
}
