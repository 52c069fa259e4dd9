package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/decode/game"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/config"
	"birdwatch/radio/retry"
	"birdwatch/radio/station"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

// chessSat is the satellite that moves go to.
const chessSat = "uresat-1"

type moveFlags struct {
	call, wav             string
	hex, send, yes, force bool
}

func newMove(e *env) *cobra.Command {
	var f moveFlags
	cmd := &cobra.Command{
		Use:   "move MOVE",
		Short: "Encode or send a chess move to URESAT-1",
		Long: "Encode or send a chess move to URESAT-1.\n\n" +
			"MOVE is two squares, such as e2e4, or algebraic, such as Nf3. With --send it is checked\n" +
			"against the last board heard. Otherwise algebraic moves are read on the opening position.",
		Args: cobra.ExactArgs(1),
	}
	cmd.Flags().StringVar(&f.call, "call", "", "your `CALL` (default the configured one)")
	cmd.Flags().BoolVar(&f.hex, "hex", false, "print the bytes as they go on the air")
	cmd.Flags().StringVar(&f.wav, "wav", "", "write the audio for a USB transmitter to this `FILE`")
	cmd.Flags().BoolVar(&f.send, "send", false, "transmit it")
	cmd.Flags().BoolVar(&f.yes, "yes", false, "do not ask before transmitting")
	cmd.Flags().BoolVar(&f.force, "force", false, "send it even if it seems illegal")
	cmd.MarkFlagsOneRequired("hex", "wav", "send")
	cmd.MarkFlagsMutuallyExclusive("hex", "wav", "send")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if f.send {
			return f.transmit(cmd.Context(), e, args[0])
		}
		return f.encode(e, args[0])
	}
	return cmd
}

func (f *moveFlags) encode(e *env, text string) error {
	s, err := loadSetup()
	if err != nil {
		return err
	}
	squares, _, given := game.ReadSquares(text)
	if !given {
		squares, _, err = game.Start().Read(text)
		if err != nil {
			return misusef("on the opening position, %w", err)
		}
		e.notef("%s is %s on the opening position", text, squares)
	}
	call := station.BaseCall(cmp.Or(f.call, s.config.Call))
	if call == "" {
		return misusef("a move carries your callsign: give --call, or run 'birdwatch init'")
	}
	packet, err := hades.Move{Call: call, Squares: squares}.Packet()
	if err != nil {
		return misuseError{error: err}
	}
	if f.wav == "" {
		_, err = fmt.Fprintf(e.stdout, "%x\n", hades.OnAir(packet))
		return err
	}
	burst := transmit.Burst{Mode: telemetry.ModeHADES50, Frames: [][]byte{packet}}
	samples, err := s.config.Transmit.Audio(burst, audio.CardRateHz)
	if err != nil {
		return err
	}
	quiet := make([]float32, audio.CardRateHz/4)
	return audio.WriteWAV(f.wav, slices.Concat(quiet, samples, quiet), audio.CardRateHz)
}

// transmit goes through the running station, or through one started for the purpose.
func (f *moveFlags) transmit(ctx context.Context, e *env, text string) error {
	o, err := (&stationFlags{sat: chessSat}).options(e)
	if err != nil {
		return err
	}
	if f.call != "" && !strings.EqualFold(station.BaseCall(f.call), station.BaseCall(o.Config.Call)) {
		return errors.New("only the configured callsign is transmitted: set call in config.toml")
	}
	send := func(ctx context.Context, s view.Station) error { return f.sendThrough(ctx, e, s, text) }
	unchosen := o
	unchosen.Sat = nil // a running station goes on following what it follows
	attached, err := attach(ctx, unchosen, send)
	if attached {
		return err
	}
	return runStation(ctx, forOneMove(o), false, send)
}

// forOneMove leaves out of a station all that a burst does not need.
func forOneMove(o station.Options) station.Options {
	quiet := config.Default()
	c := &o.Config
	c.Radio.HandTuned = !c.Radio.SteersUplink() // the dial must stay where the operator has put it
	c.Rotator = quiet.Rotator
	c.KISSServer = quiet.KISSServer
	c.SiDS = quiet.SiDS
	c.Elements = quiet.Elements
	c.Inputs = slices.DeleteFunc(c.Inputs, func(spec string) bool {
		return c.Transmit.Via != transmit.ViaKISS || !strings.HasPrefix(strings.ToLower(spec), "kiss:")
	})
	return o
}

func isOpeningTNC(in view.Input) bool {
	return in.State == view.InputOpening && strings.HasPrefix(in.Name, "kiss:")
}

func (f *moveFlags) sendThrough(ctx context.Context, e *env, s view.Station, text string) error {
	for slices.ContainsFunc(s.Snapshot().Inputs, isOpeningTNC) {
		if err := retry.Sleep(ctx, 20*time.Millisecond); err != nil {
			return err
		}
	}
	t := s.Snapshot().Transmitter
	if t.Refusal != "" {
		return errors.New(t.Refusal)
	}
	checked, err := s.Do(view.CheckMove{Text: text, Sat: chessSat})
	if err != nil {
		return misuseError{error: err}
	}
	if checked.Move.Objection != "" && !f.force {
		return errors.New(checked.Move.Objection + ": add --force to send it all the same")
	}
	for _, warning := range checked.Warnings {
		e.notef("warning: %s", warning)
	}
	if !f.yes && !confirm(ctx, e, fmt.Sprintf("Transmit %s as %s?", checked.Move.Move, s.Snapshot().Call)) {
		return errors.New("nothing was sent: answer y, or in a script add --yes")
	}
	stop := context.AfterFunc(ctx, func() { _, _ = s.Do(view.Abort{}) }) // an attached station would carry on
	defer stop()
	reply, err := s.Do(view.SendMove{Move: checked.Move.Move, Sat: chessSat, Force: f.force, Confirmed: true})
	if err == nil {
		e.notef("%s", reply.Message)
	}
	return err
}

// confirm asks at a terminal, and otherwise takes the answer as no.
func confirm(ctx context.Context, e *env, question string) bool {
	if !isTerminal(e.stdin) {
		return false
	}
	answer, _ := ask(ctx, e, bufio.NewReader(e.stdin), question+" [y/N]") // no answer is no
	return strings.EqualFold(answer, "y") || strings.EqualFold(answer, "yes")
}
