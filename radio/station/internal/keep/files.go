package keep

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/files"
	"birdwatch/radio/input"
	"birdwatch/radio/internal/record"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

const (
	maxChores = 4096
	// retryInterval is how often what the disk refused is tried again.
	retryInterval = 2 * time.Second
)

// Files writes pictures, dumps, recordings and the draft on a goroutine of its own. It is safe for concurrent use.
type Files struct {
	options Options
	chores  chan func()

	// Only chores use these.
	saver    *files.Saver
	recorder *record.Recorder
	// draft waits to be written, unless it is nil.
	draft []byte
}

func newFiles(o Options) *Files {
	dir := o.Paths.Files
	if o.Origin == telemetry.OriginSimulated {
		dir = ""
	}
	return &Files{
		options:  o,
		chores:   make(chan func(), maxChores),
		saver:    files.NewSaver(dir),
		recorder: record.New(o.Paths.Recordings, o.QuotaBytes),
	}
}

func (f *Files) run(ctx context.Context) {
	again := time.NewTicker(retryInterval)
	defer again.Stop()
	for {
		select {
		case chore := <-f.chores:
			chore()
		case <-again.C:
			f.options.Alerts.Report("files", view.LevelAlarm, f.saver.Retry())
			f.writeDraft()
			if len(f.chores) == 0 {
				f.options.Alerts.Raise("slow disk", view.LevelAlarm, "")
			}
		case <-ctx.Done():
			return
		}
	}
}

func (f *Files) later(chore func()) {
	select {
	case f.chores <- chore:
	default:
		f.options.Alerts.Raise("slow disk", view.LevelAlarm, "the disk is too slow: files and recordings have gaps")
	}
}

// close does the chores that are left.
func (f *Files) close() error {
	for len(f.chores) > 0 {
		chore := <-f.chores
		chore()
	}
	f.writeDraft()
	return errors.Join(f.saver.Retry(), f.recorder.Close())
}

// Save writes a frame's file, if it holds one. The satellite is the one whose panels show it.
func (f *Files) Save(found identify.Finding, shownWith *catalog.Satellite) {
	r := found.Report
	switch r.Kind {
	case catalog.KindPicture, catalog.KindImage, catalog.KindVoice:
	case catalog.KindFile:
		if !found.Vouched { // a bad piece would spoil the whole
			return
		}
	default:
		return
	}
	if found.Repeat {
		return
	}
	f.later(func() {
		path, err := f.saver.Save(r)
		f.options.Alerts.Report("files", view.LevelAlarm, err)
		f.options.Saved(shownWith, r.Kind, path, f.saver.Dumps())
	})
}

func (f *Files) record(sat string, c input.Chunk, rateHz int) {
	c.Samples = slices.Clone(c.Samples)
	f.later(func() { f.recorded(f.recorder.Write(sat, c, rateHz)) })
}

func (f *Files) endRecording() {
	f.later(func() { f.recorded(f.recorder.Close()) })
}

func (f *Files) recorded(err error) { f.options.Alerts.Report("recording", view.LevelAlarm, err) }

// Draft returns the message that was being written when the station last ran.
func (f *Files) Draft() (draft view.Draft) {
	if f.options.Origin != telemetry.OriginLive {
		return draft
	}
	content, err := os.ReadFile(f.options.Paths.Draft)
	if err != nil || json.Unmarshal(content, &draft) != nil {
		return view.Draft{}
	}
	return draft
}

// KeepDraft stores the message that is being written.
func (f *Files) KeepDraft(draft view.Draft) {
	if f.options.Origin != telemetry.OriginLive {
		return
	}
	content, _ := json.Marshal(draft) // strings always marshal
	f.later(func() {
		f.draft = content
		f.writeDraft()
	})
}

func (f *Files) writeDraft() {
	if f.draft == nil {
		return
	}
	if err := files.WriteWhole(f.options.Paths.Draft, f.draft); err != nil {
		f.options.Alerts.Report("draft", view.LevelWarn, fmt.Errorf("the draft is not saved yet: %w", err))
		return
	}
	f.draft = nil
	f.options.Alerts.Report("draft", view.LevelWarn, nil)
}
