// Package keep stores what a station hears and passes it on: the logbook, uploads, the KISS server,
// files, recordings and the summaries of passes. Reception never waits for any of them.
package keep

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/forward"
	"birdwatch/radio/input"
	"birdwatch/radio/logbook"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
	"birdwatch/tracking/place"
	"birdwatch/tracking/rotator"
)

// Paths say where things are kept.
type Paths struct {
	Logbook, Files, Recordings, Draft string
}

// Options describe a keeper.
type Options struct {
	// Origin is the station's. Only a live one has a logbook, and a simulated one writes nothing.
	Origin     telemetry.Origin
	Paths      Paths
	QuotaBytes int64
	KISSServer forward.KISSSettings
	SiDS       forward.SiDSSettings
	// Transport carries the uploads, and is nil for the network.
	Transport http.RoundTripper
	Call      string
	// Place gives nil while it is unknown.
	Place func() *place.Place
	// Bearing gives the direction that a satellite, which may be nil, is heard from.
	Bearing func(*catalog.Satellite) (aim rotator.Aim, known bool)
	// Saved is told where a report's file went.
	Saved  func(shownWith *catalog.Satellite, kind, path string, dumps []view.File)
	Alerts *alerts.Board
}

// Keeper is safe for concurrent use.
type Keeper struct {
	Files  *Files
	Passes *Passes

	options Options
	// archive and relay are nil where there is no logbook or server.
	archive *archive
	relay   *relay
}

// New opens the logbook and the server. The keeper's jobs must then be run, and it must be closed.
func New(o Options) (*Keeper, error) {
	k := &Keeper{options: o, Files: newFiles(o), Passes: &Passes{alerts: o.Alerts}}
	if o.Origin != telemetry.OriginLive {
		return k, nil
	}
	var err error
	k.archive, err = openArchive(o)
	if err != nil {
		return nil, err
	}
	k.Passes.summaries = k.archive.summaries()
	if o.KISSServer.Listen != "" {
		k.relay, err = openRelay(o.KISSServer, o.Alerts)
	}
	if err != nil {
		return nil, errors.Join(err, k.archive.close())
	}
	return k, nil
}

// Jobs returns the work that must run beside the station, each on a goroutine, until its context ends.
func (k *Keeper) Jobs() []func(context.Context) {
	jobs := []func(context.Context){k.Files.run}
	if k.archive != nil {
		jobs = append(jobs, k.archive.writer.Run, k.archive.upload, k.archive.watch)
	}
	if k.relay != nil {
		jobs = append(jobs, k.relay.server.Serve)
	}
	return jobs
}

// Logbook returns nil at a station that has none.
func (k *Keeper) Logbook() *logbook.Book {
	if k.archive == nil {
		return nil
	}
	return k.archive.book
}

// Newest returns the time and the satellite of the logbook's last frame, or zero.
func (k *Keeper) Newest() (at time.Time, sat string) {
	if k.archive == nil || k.archive.book.Ready() != nil {
		return time.Time{}, ""
	}
	at, sat, _ = k.archive.book.Newest() // a fault shows when the writer meets it
	return at, sat
}

// AwaitRoom holds up an input that gives frames faster than the disk takes them.
func (k *Keeper) AwaitRoom(ctx context.Context) {
	if k.archive != nil {
		_ = k.archive.writer.AwaitRoom(ctx) // at the end there is room for what is in hand
	}
}

// Heard takes every frame that has been received.
func (k *Keeper) Heard(f identify.Finding) {
	if k.relay != nil {
		if echo := k.relay.pass(f); echo {
			f.Repeat = true
			f.Withheld = cmp.Or(f.Withheld, "it may be the KISS server's own copy")
		}
	}
	r := f.Report
	remark := ""
	if f.Withheld != "" && k.options.SiDS.URL != "" {
		remark = " (not uploaded: " + f.Withheld + ")"
	}
	k.options.Alerts.Logf("%s %s %s: %s%s", cmp.Or(r.Sat, "-"), r.Kind, r.Frame.Check, r.Summary, remark)
	if f.Live && k.archive != nil {
		k.archive.putHeard(f)
	}
	if f.Live || k.options.Origin == telemetry.OriginSimulated {
		k.Passes.count(f)
	}
}

// Sent takes every frame that has been transmitted to a satellite, which may be nil.
func (k *Keeper) Sent(r telemetry.Report, to *catalog.Satellite) {
	k.options.Alerts.Logf("sent %s: %s", r.Kind, r.Summary)
	if k.archive != nil {
		k.archive.putSent(r, to)
	}
}

// Audio records live samples during a pass.
func (k *Keeper) Audio(c input.Chunk, info input.Info) {
	current, inPass := k.Passes.Current()
	if inPass && k.options.QuotaBytes > 0 && info.Origin == telemetry.OriginLive {
		k.Files.record(current.Sat, c, info.RateHz)
	}
}

// Step notices AOS and LOS.
func (k *Keeper) Step(target follow.Target) {
	if k.options.Origin == telemetry.OriginReplay {
		return
	}
	if k.Passes.over(target) {
		k.endPass()
	}
	k.Passes.begin(target)
}

func (k *Keeper) endPass() {
	summary, ended := k.Passes.end()
	if !ended {
		return
	}
	k.Files.endRecording()
	if k.archive != nil {
		k.archive.writer.PutPass(summary)
	}
}

// Close writes what is left, once the jobs have ended.
func (k *Keeper) Close() error {
	k.endPass()
	err := k.Files.close()
	if k.relay != nil {
		k.relay.server.Close()
	}
	if k.archive != nil {
		err = errors.Join(err, k.archive.close())
	}
	return err
}
