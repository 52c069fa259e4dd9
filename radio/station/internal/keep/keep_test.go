package keep

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/input"
	"birdwatch/radio/internal/fulldisk"
	"birdwatch/radio/logbook"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/view"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
	"birdwatch/tracking/rotator"
)

// server takes every frame but one that says "bad".
type server struct {
	mu    sync.Mutex
	taken []string
}

func (s *server) RoundTrip(r *http.Request) (*http.Response, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	frame := r.URL.Query().Get("frame")
	if strings.HasSuffix(frame, "626164") {
		return &http.Response{StatusCode: http.StatusBadRequest, Body: http.NoBody}, nil
	}
	s.taken = append(s.taken, frame)
	return &http.Response{StatusCode: http.StatusCreated, Body: http.NoBody}, nil
}

func optionsIn(dir string, board *alerts.Board) Options {
	return Options{
		Origin: telemetry.OriginLive,
		Paths: Paths{
			Logbook:    filepath.Join(dir, "logbook.db"),
			Files:      filepath.Join(dir, "files"),
			Recordings: filepath.Join(dir, "recordings"),
			Draft:      filepath.Join(dir, "draft.json"),
		},
		QuotaBytes: 10 << 20,
		Call:       "N0CALL",
		Place:      func() *place.Place { return &parttest.Place },
		Bearing:    func(*catalog.Satellite) (rotator.Aim, bool) { return rotator.Aim{}, false },
		Saved:      func(*catalog.Satellite, string, string, []view.File) {},
		Alerts:     board,
	}
}

// run runs a keeper until the function returned is called.
func run(t *testing.T, o Options) (k *Keeper, stop func()) {
	k = testenv.Must(New(o))
	ctx, cancel := context.WithCancel(t.Context())
	var jobs sync.WaitGroup
	for _, job := range k.Jobs() {
		jobs.Go(func() { job(ctx) })
	}
	return k, func() {
		cancel()
		jobs.Wait()
		if err := k.Close(); err != nil {
			t.Error(err)
		}
	}
}

func fromISS(text string) identify.Finding {
	content := ax25.Beacon(ax25.Address{Call: "RS0ISS"}, ax25.Address{Call: "CQ"}, []byte(">"+text))
	frame := telemetry.Frame{Bytes: content, Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: time.Now()}
	r := testenv.Must(parttest.Catalog.Decode(frame, nil))
	return identify.Finding{Report: r, Sat: parttest.Sat("iss"), Live: true, Vouched: true, At: time.Now()}
}

func logged(t *testing.T, k *Keeper) (texts string) {
	err := k.Logbook().Each(logbook.Query{}, func(e logbook.Entry) error {
		texts += string(testenv.Must(ax25.Parse(e.Frame.Bytes)).Info)
		return nil
	})
	if err != nil {
		t.Error(err)
	}
	return texts
}

func TestEveryLiveFrameIsLoggedAndOnlyASureOneIsUploaded(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		board := parttest.NewAlerts(t)
		sids := &server{}
		o := optionsIn(t.TempDir(), board.Board)
		o.SiDS.URL = "http://sids.invalid/"
		o.Transport = sids
		k, stop := run(t, o)
		defer stop()
		withheld := fromISS("withheld")
		withheld.Withheld = "it is below the horizon"
		local := fromISS("local")
		local.Sat = nil
		replayed := fromISS("replayed")
		replayed.Live = false
		for _, f := range []identify.Finding{fromISS("bad"), withheld, local, replayed, fromISS("good")} {
			k.Heard(f)
		}
		k.Sent(fromISS("ours").Report, parttest.Sat("iss"))
		time.Sleep(5 * time.Second)

		if got := logged(t, k); got != ">bad>withheld>local>good" {
			t.Errorf("logged %q", got)
		}
		sids.mu.Lock()
		defer sids.mu.Unlock()
		if len(sids.taken) != 1 || !strings.HasSuffix(sids.taken[0], "676F6F64") {
			t.Errorf("uploaded %q", sids.taken)
		}
		parttest.Says(t, board.Standing(), "rejected: 1,")
		parttest.Says(t, board.Logged(), "status 400", "(not uploaded: it is below the horizon)")
	})
}

func TestALogbookThatIsDeletedIsToldOf(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		board := parttest.NewAlerts(t)
		o := optionsIn(t.TempDir(), board.Board)
		k, stop := run(t, o)
		defer stop()
		if err := os.Remove(o.Paths.Logbook); err != nil {
			t.Fatal(err)
		}
		k.Heard(fromISS("after"))
		time.Sleep(3 * time.Second)
		parttest.Says(t, logged(t, k), ">after")
		parttest.Says(t, board.Standing(), "a new one has been started")
	})
}

// during returns a target that is now at some point of a pass.
func during(id string, p pass.Pass) follow.Target {
	target := follow.Target{Sat: parttest.Sat(id)}
	target.Aim.Now = time.Now()
	target.Aim.Pass = p
	return target
}

func passFromNow(length time.Duration) pass.Pass {
	return pass.Pass{AOS: time.Now().Add(-time.Second), LOS: time.Now().Add(length)}
}

func TestAPassEndsAtLOSOrWhenTheStationTurnsAndCountsEachTransmissionOnce(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		board := parttest.NewAlerts(t)
		k, stop := run(t, optionsIn(t.TempDir(), board.Board))
		defer stop()
		p := passFromNow(time.Minute)
		k.Step(during("iss", p))
		for i, ebN0DB := range []float64{9, 12, 7, 30} {
			f := fromISS("hello")
			f.Report.Frame.Signal = &telemetry.Signal{EbN0DB: ebN0DB, HasEbN0: true}
			f.Repeat = i == 3
			k.Heard(f)
		}
		measured := k.Passes.Measured(view.ShowPass{Sat: "iss", AOS: p.AOS, LOS: p.LOS})
		sky := &view.Sky{}
		before := k.Passes.Join(sky)
		if len(measured) != 3 || k.Passes.Join(sky) != before {
			t.Errorf("measured %v", measured)
		}
		k.Step(during("ao-73", p))
		k.Heard(fromISS("another's"))
		time.Sleep(2 * time.Minute)
		k.Step(during("ao-73", p))
		parttest.Says(t, board.Logged(), "end of pass of iss: 3 frames, Eb/N0 7.0 to 12.0 dB", "of ao-73: 0 frames")
		if got := k.Passes.Join(sky).Summaries; len(got) != 2 || got[0].Sat != "ao-73" {
			t.Errorf("%+v", got)
		}
	})
}

func TestEverythingGoesOnAfterAFullDisk(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		parttest.Bubble(t, func(t *testing.T) {
			board := parttest.NewAlerts(t)
			o := optionsIn(t.TempDir(), board.Board)
			k, stop := run(t, o)
			defer stop()
			listen := func(seconds int) {
				for range seconds {
					chunk := input.Chunk{Samples: make([]float32, 48_000), Time: time.Now()}
					k.Audio(chunk, input.Info{Origin: telemetry.OriginLive, RateHz: 48_000})
					time.Sleep(time.Second)
				}
			}
			k.Step(during("iss", passFromNow(time.Hour)))
			disk.Fill(0)
			k.Heard(fromISS("meanwhile"))
			picture := fromISS("a picture")
			picture.Report.Kind = catalog.KindPicture
			k.Files.Save(picture, nil)
			k.Files.KeepDraft(view.Draft{Body: "73"})
			k.Step(during("ao-73", passFromNow(time.Hour)))
			listen(5)
			for _, key := range []string{"logbook", "files", "recording", "draft"} {
				if !board.Has(key) {
					t.Errorf("nothing is said of the %s in:\n%s", key, board.Standing())
				}
			}

			disk.Free()
			listen(30)
			parttest.Says(t, board.Standing())
			parttest.Says(t, logged(t, k)+k.Files.Draft().Body, ">meanwhile", "73")
			passes := testenv.Must(k.Logbook().Passes(10))
			pictures := testenv.Must(os.ReadDir(o.Paths.Files))
			recordings := testenv.Must(os.ReadDir(o.Paths.Recordings))
			if len(passes) != 1 || len(pictures) != 1 || len(recordings) != 1 {
				t.Errorf("passes %v, pictures %v, recordings %v", passes, pictures, recordings)
			}
		})
	})
}

func TestASimulatedStationWritesNothing(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		dir := t.TempDir()
		o := optionsIn(dir, parttest.NewAlerts(t).Board)
		o.Origin = telemetry.OriginSimulated
		k, stop := run(t, o)
		picture := fromISS("a picture")
		picture.Report.Kind = catalog.KindPicture
		k.Heard(picture)
		k.Files.Save(picture, nil)
		k.Files.KeepDraft(view.Draft{Body: "73"})
		stop()
		if entries := testenv.Must(os.ReadDir(dir)); len(entries) > 0 {
			t.Errorf("it wrote %v", entries)
		}
	})
}
