package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/batch"
	"birdwatch/radio/export"
	"birdwatch/radio/files"
	"birdwatch/radio/input"
	"birdwatch/radio/logbook"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/tnc"
)

const specHelp = `Print the frames in recordings, files of frames, or live inputs.

A SPEC is one of:
  FILE                  audio, P3 blocks, KISS, hex lines, SatNOGS CSV, 0/1 text, or a zip of them
  -                     standard input: any of those, or bare 16-bit samples
  audio[:DEVICE]        a sound card
  udp:[HOST:]PORT       bare samples from Gqrx or SDR++
  kiss:PORT@BAUD        a serial TNC, such as kiss:/dev/ttyUSB0@9600 or kiss:COM3@9600
  kiss:HOST:PORT        KISS over TCP
  p3:PORT@BAUD          a Phase 3 demodulator; also p3:HOST:PORT
  agw:HOST:PORT         an AGWPE server

A MODE is one of:
  auto                  every checksummed downlink mode; the default without --sat
`

const noCleanHelp = "leave clicks, birdies and hum in the audio"

type decodeFlags struct {
	sat, mode, out             string
	json, noRepair, log, retry bool
	noClean                    bool
	rateHz                     int
	start                      timeFlag
}

// reportWriter is any of package export's.
type reportWriter interface {
	Write(r telemetry.Report, file string) error
}

func newDecode(e *env) *cobra.Command {
	var f decodeFlags
	cmd := &cobra.Command{Use: "decode SPEC...", Short: "Print the frames in files or live inputs", Long: specHelp, Args: cobra.MinimumNArgs(1)}
	for _, row := range modes.All() {
		cmd.Long += fmt.Sprintf("  %-21s %s\n", row.Mode, row.About)
	}
	cmd.Flags().StringVar(&f.sat, "sat", "", "the satellite's `ID`, which implies its modes")
	cmd.Flags().StringVar(&f.mode, "mode", "", "demodulate this `MODE`")
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object a line")
	cmd.Flags().BoolVar(&f.noRepair, "no-repair", false, "never change a doubtful symbol to make a CRC hold")
	cmd.Flags().BoolVar(&f.noClean, "no-clean", false, noCleanHelp)
	cmd.Flags().StringVar(&f.out, "out", "", "save pictures and rebuilt files in this `DIR`")
	cmd.Flags().BoolVar(&f.log, "log", false, "also add the frames to the logbook")
	cmd.Flags().BoolVar(&f.retry, "retry", false, "wait for a live input that is missing or lost")
	cmd.Flags().IntVar(&f.rateHz, "rate", 0, "the sample rate of bare samples, in `HZ` (default 48000)")
	cmd.Flags().Var(&f.start, "start", "when the recording began")
	cmd.RunE = func(cmd *cobra.Command, specs []string) error { return f.run(cmd.Context(), e, specs) }
	return cmd
}

func (f *decodeFlags) prepare(e *env, s *setup, specs []string) (job batch.Job, inputs []input.Input, err error) {
	job = batch.Job{Catalog: s.catalog, NoRepair: f.noRepair || !s.config.Repair, NoClean: f.noClean || !s.config.Clean}
	if job.Sat, err = s.satellite(f.sat); err != nil {
		return job, nil, err
	} else if job.Sat != nil {
		job.Modes = job.Sat.Modes
	}
	if f.mode != "" {
		job.Modes = make([]telemetry.Mode, 1)
		job.Modes[0], err = modes.Parse(f.mode)
	}
	o := input.Options{Stdin: e.stdin, RawRateHz: cmp.Or(f.rateHz, s.config.RawRateHz), Start: f.start.Time, Retry: f.retry, TNC: tnc.NewPort(s.config.TNC)}
	for i := 0; i < len(specs) && err == nil; i++ {
		inputs = append(inputs, input.Input{})
		inputs[i], err = input.Parse(specs[i], o)
	}
	if err != nil {
		err = misuseError{err}
	}
	return job, inputs, err
}

func (f *decodeFlags) run(ctx context.Context, e *env, specs []string) (err error) {
	s, err := loadSetup()
	if err != nil {
		return err
	}
	job, inputs, err := f.prepare(e, s, specs)
	if err != nil {
		return err
	}
	var out reportWriter = export.NewText(e.stdout)
	if f.json {
		out = export.NewJSON(e.stdout)
	}
	store := func(telemetry.Report) error { return nil }
	if f.log {
		book, err := logbook.Open(s.home.LogbookFile())
		if err != nil {
			return err
		}
		importer := book.NewImporter()
		store = importer.AddReport
		job.Done = func() error {
			err := errors.Join(importer.Flush(), book.Close())
			e.notef("logbook: %s", importer.Summary())
			return err
		}
	}
	bar, saver := progressBar{e: e}, files.NewSaver(f.out)
	if isTerminal(e.stderr) {
		job.Progress = bar.show
	}
	job.Notice = func(line string) {
		bar.clear()
		e.notef("%s", line)
	}
	job.Report = func(r telemetry.Report) error {
		bar.clear()
		file, err := saver.Save(r)
		return cmp.Or(out.Write(r, file), err, store(r))
	}
	defer func() {
		for _, line := range saver.Unfinished() {
			e.notef("%s", line)
		}
	}()
	return batch.Run(ctx, job, inputs)
}

// progressBar shows how far through a long file the work is.
type progressBar struct {
	e       *env
	began   time.Time
	showing bool
}

func (p *progressBar) show(name string, done, length time.Duration) {
	const width = 30
	if p.began = cmp.Or(p.began, time.Now()); time.Since(p.began) < 300*time.Millisecond {
		return
	}
	filled := int(min(1, done.Seconds()/length.Seconds()) * width)
	fmt.Fprintf(p.e.stderr, "\r%.30s [%-*s] %3d%%", filepath.Base(name), width, strings.Repeat("#", filled), 100*filled/width)
	p.showing = true
}

func (p *progressBar) clear() {
	if p.showing {
		fmt.Fprintf(p.e.stderr, "\r%72s\r", "")
	}
	p.showing = false
}
