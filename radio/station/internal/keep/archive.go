package keep

import (
	"context"
	"errors"
	"fmt"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/forward"
	"birdwatch/radio/logbook"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

// archive is the logbook and its outbox.
type archive struct {
	Options
	book   *logbook.Book
	writer *logbook.Writer
	// setAside counts the uploads that the server has rejected. Only the uploader's goroutine uses it.
	setAside int
}

func openArchive(o Options) (*archive, error) {
	book, err := logbook.New(o.Paths.Logbook)
	if err != nil {
		return nil, err
	}
	// A bad disk is no reason to miss a pass: the alarm is raised, and the writer keeps trying.
	writer := book.NewWriter()
	if _, err := writer.Health(); errors.Is(err, logbook.ErrNewer) {
		return nil, errors.Join(err, book.Close())
	}
	return &archive{Options: o, book: book, writer: writer}, nil
}

func (a *archive) summaries() []view.PassSummary {
	if _, err := a.writer.Health(); err != nil {
		return nil
	}
	all, _ := a.book.Passes(maxSummaries) // a fault shows when the writer meets it
	return all
}

func (a *archive) entry(r telemetry.Report, sat *catalog.Satellite) logbook.Entry {
	e := logbook.Entry{Frame: r.Frame, Sat: r.Sat, Kind: r.Kind}
	if aim, known := a.Bearing(sat); known {
		e.AzimuthDeg = &aim.AzimuthDeg
		e.ElevationDeg = &aim.ElevationDeg
	}
	return e
}

// putHeard stores a frame and its upload together, so that neither can be there without the other.
func (a *archive) putHeard(f identify.Finding) {
	e := a.entry(f.Report, f.Sat)
	at := a.Place()
	if a.SiDS.URL != "" && at != nil && f.Sat != nil && f.Withheld == "" {
		e.Upload = forward.Form(f.Report.Frame, f.Sat.NORAD, a.Call, *at)
	}
	a.writer.Put(e)
}

func (a *archive) putSent(r telemetry.Report, to *catalog.Satellite) {
	e := a.entry(r, to)
	e.Sent = true
	a.writer.Put(e)
}

func (a *archive) upload(ctx context.Context) {
	if a.SiDS.URL == "" {
		return
	}
	a.setAside, _ = a.book.SetAsideCount() // a fault shows when the writer meets it
	a.tellOfSetAside()
	uploader := forward.Uploader{SiDSSettings: a.SiDS, Outbox: a.book, Transport: a.Transport, Result: a.uploaded}
	uploader.Run(ctx)
}

// uploaded is told how each attempt went.
func (a *archive) uploaded(err error) {
	if !errors.Is(err, forward.ErrRejected) {
		a.Alerts.Report("upload", view.LevelWarn, err)
		return
	}
	a.Alerts.Report("upload", view.LevelWarn, nil) // the server does answer
	a.Alerts.Logf("%v", err)
	a.setAside++
	a.tellOfSetAside()
}

func (a *archive) tellOfSetAside() {
	if a.setAside > 0 {
		words := fmt.Sprintf("uploads that the server rejected: %d, kept in the logbook's table set_aside", a.setAside)
		a.Alerts.Raise("set aside", view.LevelInfo, words)
	}
}

func (a *archive) watch(ctx context.Context) {
	restarts := 0
	for retry.Sleep(ctx, time.Second) == nil {
		dropped, err := a.writer.Health()
		if err == nil && dropped > 0 {
			err = fmt.Errorf("%d frames are missing from the logbook, because the disk failed", dropped)
		}
		a.Alerts.Report("logbook", view.LevelAlarm, err)
		if now := a.writer.Restarts(); now > restarts {
			restarts = now
			words := "the logbook was moved or deleted, and a new one has been started at " + a.Paths.Logbook
			a.Alerts.Raise("new logbook", view.LevelInfo, words)
		}
	}
}

func (a *archive) close() error {
	a.writer.Flush()
	_, err := a.writer.Health()
	if err != nil {
		err = fmt.Errorf("the last frames could not be logged: %w", err)
	}
	return errors.Join(err, a.book.Close())
}
