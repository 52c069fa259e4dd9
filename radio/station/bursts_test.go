package station

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

const mailboxBirdKeys = "modes = ['afsk1200']\nuplink_mode = 'afsk1200'\ncallsigns = ['BIRD']"

var callToBird = view.Connect{Call: "BIRD", Confirmed: true}

// burstBench is a shack with a second radio at hand, which notes when a burst leaves and what the log says.
type burstBench struct {
	*shack
	second *rigsim.Rig

	mu      sync.Mutex
	keyedAt []time.Time
	logged  strings.Builder
}

func newBurstBench(t *testing.T) *burstBench {
	b := &burstBench{
		shack:  newShack(t, mailboxBirdKeys, rigsim.New("FM", rigsim.Quirks{})),
		second: rigsim.New("FM", rigsim.Quirks{}),
	}
	b.world.Dial = rigsim.Shack{"rig:1": b.rig, "rig:2": b.second, "shed:1": b.second}.Dial
	b.world.Play = func(context.Context, string, []float32) error {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.keyedAt = append(b.keyedAt, time.Now())
		return nil
	}
	b.Log = func(line string) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.logged.WriteString(line + "\n")
	}
	return b
}

func (b *burstBench) bursts() []time.Time {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.keyedAt
}

func (b *burstBench) log() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.logged.String()
}

// runAt starts the station, and gives it a moment to take hold of the radio.
func (b *burstBench) runAt(t *testing.T, at time.Time) (s *Station, stop func()) {
	time.Sleep(time.Until(at))
	s, stop = b.run(t)
	time.Sleep(5 * time.Second)
	return s, stop
}

// simplex has the bird listen where it sends, and the radio likewise.
func (b *burstBench) simplex() {
	testenv.Must(b.Catalog.Find("bird")).DownlinkHz = birdUplinkHz
	b.Config.Radio.Uplink = "off"
}

func (b *burstBench) useSecondRadio(address string) {
	b.Config.Radio.Uplink = address
	b.Config.Transmit.PTTPort = address
}

func (b *burstBench) answer(command, answer string) {
	b.rig.SetQuirks(rigsim.Quirks{Answers: map[string]string{command: answer}})
}

func splitTo(rig *rigsim.Rig, hz int64) {
	rig.Operate(func(s *rigsim.State) {
		s.SplitVFO = "VFOB"
		s.Other.DialHz = hz
	})
}

// shackCase is a way to set a shack up, and a phrase of the refusal that must follow, if one must.
type shackCase struct {
	prepare func(*burstBench)
	refusal string
}

// tryEach gives a command at the top of a pass, in each of some shacks.
func tryEach(t *testing.T, command view.Command, cases map[string]shackCase) {
	t.Parallel()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			bubble(t, func(t *testing.T) {
				b := newBurstBench(t)
				c.prepare(b)
				s, stop := b.runAt(t, b.pass.TCA)
				defer stop()
				_, err := s.Do(command)
				time.Sleep(3 * time.Second)
				if c.refusal != "" {
					testenv.Refuses(t, err, c.refusal)
				}
				if sent := len(b.bursts()) > 0; sent != (c.refusal == "") {
					t.Errorf("sent: %v, with the radio on %+v: %v", sent, b.rig.State().Sending(), err)
				}
			})
		})
	}
}

func TestTheRadioThatIsKeyedIsTheOneThatIsTuned(t *testing.T) {
	tryEach(t, moveToURESAT, map[string]shackCase{
		"the second is keyed":       {prepare: func(b *burstBench) { b.useSecondRadio("rig:2") }},
		"the same port on its host": {prepare: func(b *burstBench) { b.useSecondRadio("shed:1") }},
		"the receiver is keyed": {
			prepare: func(b *burstBench) { b.Config.Radio.Uplink = "rig:2" },
			refusal: `ptt_port = "rig:2"`,
		},
		"the receiver is keyed, and the ports are alike": {
			prepare: func(b *burstBench) { b.Config.Radio.Uplink = "shed:1" },
			refusal: `ptt_port = "shed:1"`,
		},
		"the second is the receiver": {
			prepare: func(b *burstBench) { b.useSecondRadio("rig:1") },
			refusal: `"split"`,
		},
	})
}

func TestARadioWithNoSplitIsHeldToWhereItWouldSend(t *testing.T) {
	simplex := func(change func(*burstBench)) func(*burstBench) {
		return func(b *burstBench) {
			b.simplex()
			change(b)
		}
	}
	tryEach(t, callToBird, map[string]shackCase{
		"plain": {prepare: (*burstBench).simplex},
		"a receive converter": {
			prepare: simplex(func(b *burstBench) { b.Config.Radio.DownlinkConverterHz = 116e6 }),
			refusal: "converter",
		},
		"a transmit converter": {
			prepare: simplex(func(b *burstBench) { b.Config.Radio.UplinkConverterHz = 116e6 }),
			refusal: "converter",
		},
		"a transverter": {prepare: simplex(func(b *burstBench) {
			b.Config.Radio.DownlinkConverterHz = 116e6
			b.Config.Radio.UplinkConverterHz = 116e6
		})},
		"split left on": {
			prepare: simplex(func(b *burstBench) { splitTo(b.rig, 435_100_000) }),
			refusal: "435.10000 MHz",
		},
		"satellite mode left on": {
			prepare: simplex(func(b *burstBench) { b.rig.Operate(func(s *rigsim.State) { s.SatelliteMode = true }) }),
			refusal: "145.00000 MHz",
		},
		"split onto the uplink": {prepare: simplex(func(b *burstBench) { splitTo(b.rig, birdUplinkHz) })},
		"split cannot be read":  {prepare: simplex(func(b *burstBench) { b.answer("s", "RPRT -11") })},
		"split is not answered": {prepare: simplex(func(b *burstBench) { b.answer("s", "") })},
		"kept in USB": {
			prepare: simplex(func(b *burstBench) {
				b.Config.Radio.KeepMode = true
				b.rig.Operate(func(s *rigsim.State) { s.Main.Mode = "USB" })
			}),
			refusal: "is in USB",
		},
	})
}

func TestASteeredTransmitterIsBelievedWhenItSaysThatItIsWrong(t *testing.T) {
	noSplitCommand := func(change func(*burstBench)) func(*burstBench) {
		return func(b *burstBench) {
			b.Config.Radio.TransmitVFO = "none"
			change(b)
		}
	}
	tryEach(t, moveToURESAT, map[string]shackCase{
		"split is off": {prepare: noSplitCommand(func(*burstBench) {}), refusal: "transmit_vfo"},
		"split is on":  {prepare: noSplitCommand(func(b *burstBench) { splitTo(b.rig, 145_000_000) })},
		"satellite mode": {prepare: noSplitCommand(func(b *burstBench) {
			b.rig.Operate(func(s *rigsim.State) { s.SatelliteMode = true })
		})},
		"split cannot be read": {prepare: noSplitCommand(func(b *burstBench) { b.answer("s", "RPRT -11") })},
		"the mode is refused":  {prepare: func(b *burstBench) { b.answer("X", "RPRT -9") }, refusal: "is in FM"},
		"the mode is kept":     {prepare: func(b *burstBench) { b.Config.Radio.KeepMode = true }, refusal: "keep_mode"},
		"the mode cannot be read": {prepare: func(b *burstBench) {
			b.Config.Radio.KeepMode = true
			b.answer("x", "RPRT -11")
		}},
		"a second radio is in split": {
			prepare: func(b *burstBench) {
				b.useSecondRadio("rig:2")
				splitTo(b.second, 435_100_000)
			},
			refusal: "435.10000 MHz",
		},
	})
}

// tuneByHand is the station of "move --send" alone, with a dial so far from where a move wants it.
func tuneByHand(offHz int64, mode string, change func(*burstBench)) func(*burstBench) {
	return func(b *burstBench) {
		b.Config.Radio.Uplink = "off"
		b.Config.Radio.HandTuned = true
		b.rig.Operate(func(s *rigsim.State) { s.Main = rigsim.Tuning{DialHz: birdUplinkHz - 1500 + offHz, Mode: mode} })
		if change != nil {
			change(b)
		}
	}
}

func TestAHandTunedRadioIsReadBeforeItIsKeyed(t *testing.T) {
	answering := func(command, answer string) func(*burstBench) {
		return func(b *burstBench) { b.answer(command, answer) }
	}
	tryEach(t, moveToURESAT, map[string]shackCase{
		"on the uplink":   {prepare: tuneByHand(0, "USB", nil)},
		"against Doppler": {prepare: tuneByHand(-3600, "PKTUSB", nil)},
		"LSB":             {prepare: tuneByHand(3000+3600, "LSB", nil)},
		"10 kHz off":      {prepare: tuneByHand(10_000, "USB", nil), refusal: "not on 145.97350 MHz"},
		"FM":              {prepare: tuneByHand(0, "FM", nil), refusal: "is in FM"},
		"a converter": {prepare: tuneByHand(-116e6, "USB", func(b *burstBench) {
			b.Config.Radio.UplinkConverterHz = 116e6
		})},
		"split onto the uplink": {prepare: tuneByHand(291e6, "FM", func(b *burstBench) {
			splitTo(b.rig, birdUplinkHz)
			b.rig.Operate(func(s *rigsim.State) { s.Other.Mode = "USB" })
		})},
		"split away from it": {
			prepare: tuneByHand(0, "USB", func(b *burstBench) { splitTo(b.rig, 435_100_000) }),
			refusal: "435.10000 MHz",
		},
		"blind":          {prepare: tuneByHand(1e6, "USB", answering("f", "RPRT -11"))},
		"blind to mode":  {prepare: tuneByHand(1e6, "USB", answering("m", "RPRT -11")), refusal: "146.97350 MHz"},
		"blind to split": {prepare: tuneByHand(1e6, "USB", answering("s", "RPRT -11")), refusal: "146.97350 MHz"},
		"switched off":   {prepare: tuneByHand(0, "USB", answering("f", "RPRT -5")), refusal: "cable"},
		"mute":           {prepare: tuneByHand(0, "USB", answering("s", "")), refusal: "no answer"},
		"another sends": {prepare: tuneByHand(1e6, "FM", func(b *burstBench) {
			b.Config.Transmit.PTTPort = "rig:2"
		})},
	})
}

func TestAHandTunedRadioIsNeverSetAndIsWarnedOfIfItCannotBeRead(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		b := newBurstBench(t)
		tuneByHand(0, "USB", nil)(b)
		before := b.rig.State()
		s, stop := b.runAt(t, b.pass.TCA)
		defer stop()
		warned := func() bool {
			reply := testenv.Must(s.Do(view.CheckMove{Text: "e2e4", Sat: "uresat-1"}))
			return strings.Contains(strings.Join(reply.Warnings, "\n"), "does not tell")
		}
		testenv.Must(s.Do(moveToURESAT))
		if warned() || b.rig.State() != before {
			t.Errorf("warned: %v, and the radio is left on %+v", warned(), b.rig.State())
		}
		b.answer("f", "RPRT -11")
		if !warned() {
			t.Error("a blind radio is not warned of")
		}
	})
}

func TestAModeThatWasRefusedIsTriedAgainForTheNextBurst(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		b := newBurstBench(t)
		b.rig.Operate(func(s *rigsim.State) { s.Other.Mode = "USB" })
		b.answer("X", "RPRT -9")
		s, stop := b.runAt(t, b.pass.TCA)
		defer stop()
		b.rig.SetQuirks(rigsim.Quirks{})
		testenv.Must(s.Do(callToBird))
		time.Sleep(3 * time.Second)
		if got := b.rig.State().Sending(); got.Mode != "FM" || len(b.bursts()) == 0 {
			t.Errorf("%d bursts left on %+v", len(b.bursts()), got)
		}
	})
}

// This test is not parallel, since a hold is on every guard of the process.
func TestSuspendingDropsWhatWaitsForTheRadio(t *testing.T) {
	for _, command := range []view.Command{moveToURESAT, callToBird} {
		bubble(t, func(t *testing.T) {
			b := newBurstBench(t)
			b.rig.SetQuirks(rigsim.Quirks{Delay: 100 * time.Millisecond})
			s, stop := b.runAt(t, b.pass.TCA)
			defer stop()
			time.AfterFunc(200*time.Millisecond, func() { testenv.Must(transmit.HoldAll())() })
			_, err := s.Do(command)
			testenv.Refuses(t, err, "aborted")
			time.Sleep(time.Minute)
			if len(b.bursts()) > 0 {
				t.Errorf("%T keyed after the hold", command)
			}
		})
	}
}

func TestALinkMadeUnderTheLowestElevationEndsAtTheHorizon(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		b := newBurstBench(t)
		b.Config.MinElevationDeg = 10
		s, stop := b.runAt(t, b.pass.LOS.Add(-time.Minute))
		defer stop()
		testenv.Must(s.Do(callToBird))
		time.Sleep(2 * time.Second)
		accepted := ax25.Frame{
			From: ax25.Address{Call: "BIRD"},
			To:   ax25.Address{Call: "N0CALL"},
			Type: ax25.UA,
			Poll: true,
		}
		s.inject(telemetry.Frame{Bytes: accepted.Bytes(), Check: telemetry.CheckOK, Origin: telemetry.OriginLive})
		time.Sleep(6 * time.Minute)
		bursts := b.bursts()
		late := bursts[len(bursts)-1].Sub(b.pass.LOS)
		if said := transcript(s.Snapshot()); late > 11*time.Second || !strings.Contains(said, "LOS") {
			t.Errorf("it keyed %v after the satellite had set:\n%s", late, said)
		}
	})
}

func TestACallTurnsARadioWithNoSplitToItsSatellite(t *testing.T) {
	t.Parallel()
	bubble(t, func(t *testing.T) {
		b := newBurstBench(t)
		b.simplex()
		b.Sat = testenv.Must(b.Catalog.Find("qo-100"))
		b.rig.SetQuirks(rigsim.Quirks{Delay: 200 * time.Millisecond})
		s, stop := b.runAt(t, b.pass.TCA)
		defer stop()
		testenv.Must(s.Do(callToBird))
		time.Sleep(10 * time.Second)
		if len(b.bursts()) == 0 {
			t.Fatal(transcript(s.Snapshot()))
		}
		testenv.Near(t, "the dial", float64(b.rig.StateAt(b.bursts()[0]).Main.DialHz), birdUplinkHz, 3000)
	})
}

func TestACallThatTheRadioCannotMakeIsRefusedAndLeavesThePassAlone(t *testing.T) {
	t.Parallel()
	noSplit := func(b *burstBench) { b.Config.Radio.Uplink = "off" }
	for name, c := range map[string]struct {
		call    string
		prepare func(*burstBench)
		refusal string
	}{
		"no split":             {call: "8J1JAS", prepare: noSplit, refusal: "where it listens"},
		"simplex, and no pass": {call: "RS0ISS", prepare: noSplit, refusal: "during a pass"},
		"split is refused": {
			call:    "8J1JAS",
			prepare: func(b *burstBench) { b.answer("S", "RPRT -9") },
			refusal: "transmit_vfo",
		},
	} {
		t.Run(name, func(t *testing.T) {
			bubble(t, func(t *testing.T) {
				b := newBurstBench(t)
				c.prepare(b)
				s, stop := b.runAt(t, b.pass.TCA)
				defer stop()
				_, err := s.Do(view.Connect{Call: c.call, Confirmed: true})
				testenv.Refuses(t, err, c.refusal)
				time.Sleep(20 * time.Second)
				if strings.Count(b.log(), "listening for") != 1 || len(b.bursts()) > 0 {
					t.Errorf("after %d bursts the log is:\n%s", len(b.bursts()), b.log())
				}
			})
		})
	}
}
