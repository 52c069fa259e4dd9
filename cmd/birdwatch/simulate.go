package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/clock"
	"birdwatch/radio/forward"
	"birdwatch/radio/input"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/sim"
)

type simulateFlags struct {
	sat, mode, wav, device, listen, kiss string
	seconds, ebN0DB, driftHzPerS         float64
	speed                                int
	channel                              sim.Channel
}

func newSimulate(e *env) *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{Use: "simulate", Short: "Send a simulated satellite to a WAV file, a sound card or a KISS port", Args: cobra.NoArgs}
	flags := cmd.Flags()
	flags.StringVar(&f.sat, "sat", "", "the satellite's `ID`")
	flags.StringVar(&f.mode, "mode", "", "send in this `MODE` (default the satellite's first)")
	flags.StringVar(&f.wav, "wav", "", "write this `FILE`")
	flags.StringVar(&f.device, "audio", "", "play live to this sound output (`DEVICE`, or default)")
	flags.StringVar(&f.listen, "listen", "", "with --audio, hear the uplink on this sound input (`DEVICE`)")
	flags.StringVar(&f.kiss, "kiss", "", "act as a TNC on this `[HOST:]PORT`")
	flags.Float64Var(&f.seconds, "seconds", 120, "the length of the file")
	flags.Float64Var(&f.ebN0DB, "ebn0", 0, "Eb/N0 per bit on the air, in `DB`, or inf (default by the elevation)")
	flags.Float64Var(&f.driftHzPerS, "drift", 0, "the carrier's drift, in `HZ` a second (default a part of the Doppler shift)")
	flags.Float64Var(&f.channel.CarrierHz, "carrier", 0, "the audio carrier, in `HZ` (default the mode's usual one)")
	flags.Var(&f.channel.Interference.Birdie, "birdie", "add a steady carrier: its frequency, and its level over signal and noise")
	flags.Var(&f.channel.Interference.Hum, "hum", "add mains hum and five harmonics, as in 50,10")
	flags.Var(&f.channel.Interference.Clicks, "clicks", "add impulses, as `PER_S,DB`")
	flags.IntVar(&f.channel.RateHz, "rate", audio.CardRateHz, "the file's sample rate, in `HZ`")
	flags.Uint64Var(&f.channel.Seed, "seed", 1, "the seed of the noise")
	flags.IntVar(&f.speed, "speed", 1, "with --kiss, run this many times faster")
	cobra.CheckErr(cmd.MarkFlagRequired("sat"))
	cmd.MarkFlagsOneRequired("wav", "audio", "kiss")
	cmd.MarkFlagsMutuallyExclusive("wav", "audio", "kiss")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.Changed("ebn0") {
			f.channel.EbN0DB = &f.ebN0DB
		}
		if flags.Changed("drift") {
			f.channel.DriftHzPerS = &f.driftHzPerS
		}
		if err := f.run(cmd.Context(), e); !errors.Is(err, context.Canceled) {
			return err
		}
		return nil
	}
	return cmd
}

func (f *simulateFlags) check() error {
	switch c := f.channel; {
	case c.RateHz < audio.MinRateHz || c.RateHz > audio.MaxRateHz:
		return misusef("--rate must be from %d to %d", audio.MinRateHz, audio.MaxRateHz)
	case !(f.seconds > 0 && f.seconds <= 86400):
		return misusef("--seconds must be above 0 and up to a day")
	case !(f.ebN0DB >= -30) || !(math.Abs(f.driftHzPerS) <= 500) || !(c.CarrierHz >= 0 && c.CarrierHz < float64(c.RateHz)/2):
		return misusef("--ebn0 must be -30 or more, --drift within 500, and --carrier under half the rate")
	case max(c.Interference.Birdie.Hz, 6*c.Interference.Hum.Hz) >= float64(c.RateHz)/2:
		return misusef("--birdie, and the sixth harmonic of --hum, must be under half the rate")
	case f.kiss != "" && c.Interference != sim.Interference{}:
		return misusef("--kiss carries no audio to interfere with: use --wav or --audio")
	}
	return nil
}

func (f *simulateFlags) bird(e *env, s *setup) (*sim.Bird, error) {
	found, err := s.catalog.Find(f.sat)
	if err != nil {
		return nil, misuseError{err}
	}
	sat := *found
	if f.mode != "" {
		row, err := modes.Find(telemetry.Mode(f.mode))
		if err != nil {
			return nil, misuseError{err}
		}
		sat.Modes = []telemetry.Mode{row.Mode}
	}
	err = s.loadOrbits(e, "")
	like, _ := s.orbits.For(&sat, e.now()) // any orbit will do, or none
	return sim.NewBird(&sat, like, sim.Home, e.now(), f.channel.Seed), err
}

func (f *simulateFlags) run(ctx context.Context, e *env) error {
	s, err := loadSetup()
	if err = cmp.Or(f.check(), err); err != nil {
		return err
	}
	bird, err := f.bird(e, s)
	if err != nil {
		return err
	}
	count := 0
	sent := func(t sim.Transmission) { count += len(t.Frames) }
	defer func() { e.notef("SIMULATED %s: %d frames sent", bird.Sat.Name, count) }()
	if f.kiss != "" {
		return f.serve(ctx, e, bird, sent)
	}
	if f.wav == "" {
		f.channel.RateHz = audio.CardRateHz
	}
	air := sim.NewAir(bird, f.channel, e.now())
	if air.Sent = sent; f.wav != "" {
		return sim.Record(ctx, air, f.wav, time.Duration(f.seconds*float64(time.Second)))
	}
	if s.config.Transmit.KeyedBySound(f.device) {
		return errors.New("that output could key your transmitter by VOX: name different outputs here and under [transmit]")
	}
	e.notef("SIMULATED %s is playing; ctrl+c ends it", bird.Sat.Name)
	return sim.PlayLive(ctx, air, f.device, f.listen)
}

func (f *simulateFlags) serve(ctx context.Context, e *env, bird *sim.Bird, sent func(sim.Transmission)) error {
	address, err := input.HostPort(f.kiss)
	if err != nil {
		return misuseError{err}
	}
	server, err := forward.ListenKISS(address)
	if err != nil {
		return err
	}
	e.notef("SIMULATED %s is at kiss:%s; ctrl+c ends it", bird.Sat.Name, server.Address())
	fast := clock.NewPlayback(e.now())
	fast.SetSpeed(f.speed)
	sim.ServeKISS(ctx, bird, server, fast, sent)
	return nil
}
