package main

import (
	"bufio"
	"context"
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/export"
	"birdwatch/radio/logbook"
)

type exportFlags struct {
	sat, format string
	from, to    timeFlag
	sent        bool
}

var records = map[string]export.Record{"kiss": export.KISS, "satnogs": export.SatNOGS, "tlm": export.TLM}

func newExport(e *env) *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{Use: "export", Short: "Write the logbook to standard output", Args: cobra.NoArgs}
	cmd.Flags().StringVar(&f.sat, "sat", "", "only this satellite's frames (`ID`)")
	cmd.Flags().Var(&f.from, "from", "from this time on")
	cmd.Flags().Var(&f.to, "to", "up to this time")
	cmd.Flags().StringVar(&f.format, "format", "json", "the `FORMAT`: json, csv, kiss, satnogs or tlm")
	cmd.Flags().BoolVar(&f.sent, "sent", false, "what was transmitted, in place of what was received")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), e) }
	return cmd
}

func (f *exportFlags) run(ctx context.Context, e *env) (err error) {
	switch f.format = strings.ToLower(f.format); {
	case records[f.format] == nil && f.format != "json" && f.format != "csv":
		return misusef("there is no format %q: choose json, csv, kiss, satnogs or tlm", f.format)
	case (f.format == "kiss" || f.format == "tlm") && isTerminal(e.stdout):
		return misusef("%s is binary: send it to a file with >", f.format)
	}
	s, err := loadSetup()
	if err != nil {
		return err
	}
	query := logbook.Query{From: f.from.Time, To: f.to.Time, Sent: f.sent}
	if sat, err := s.satellite(f.sat); err != nil {
		return err
	} else if sat != nil {
		query.Sat = sat.ID
	}
	if _, err := os.Stat(s.home.LogbookFile()); errors.Is(err, fs.ErrNotExist) {
		e.notef("there is no logbook yet: a live station, or 'birdwatch decode --log', starts one")
		return nil
	}
	book, err := logbook.Open(s.home.LogbookFile())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	return f.write(e, func(use func(telemetry.Report) error) error {
		return book.Each(query, func(entry logbook.Entry) error { return errors.Join(ctx.Err(), use(entry.Report(s.catalog))) })
	})
}

func (f *exportFlags) write(e *env, each func(func(telemetry.Report) error) error) error {
	buffered := bufio.NewWriter(e.stdout)
	frames := &export.Frames{To: buffered, Record: records[f.format]}
	var out reportWriter = frames
	switch f.format {
	case "json":
		out = export.NewJSON(buffered)
	case "csv":
		table := export.NewCSV(buffered)
		if err := each(func(r telemetry.Report) error { table.Survey(r); return nil }); err != nil {
			return err
		}
		out = table
	}
	count := 0
	err := each(func(r telemetry.Report) error {
		count++
		return out.Write(r, "")
	})
	if e.notef("%d frames exported", count-frames.LeftOut); frames.LeftOut > 0 {
		e.notef("%d left out, for which %s has no place", frames.LeftOut, f.format)
	}
	return errors.Join(err, buffered.Flush())
}
