package panels

import (
	"bytes"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/logbook"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/parttest"
)

var uresat = parttest.Sat("uresat-1")

func liveFrame(content []byte) telemetry.Frame {
	return telemetry.Frame{Bytes: content, Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: time.Now()}
}

// cpuAt returns a packet of temperatures.
func cpuAt(celsius int) telemetry.Frame {
	return liveFrame([]byte{0x27, 116, 107, 121, 95, 255, 94, 80, 94, 121, byte(2 * (celsius + 40))})
}

func finding(f telemetry.Frame, sat string) identify.Finding {
	r := testenv.Must(parttest.Catalog.Decode(f, parttest.Sat(sat)))
	return identify.Finding{Report: r, Sat: parttest.Sat(sat), At: time.Now(), Vouched: f.Check == telemetry.CheckOK}
}

func trend(p *Panels, sat, id string) string {
	shown, _ := p.View(parttest.Sat(sat))
	for _, r := range shown.Readings {
		if r.ID == id {
			return fmt.Sprint(r.Trend)
		}
	}
	return ""
}

func TestOnlyTheFirstVouchedCopyReachesItsSatellitesPanels(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		board := parttest.NewAlerts(t)
		p := New(Options{Catalog: parttest.Catalog, Alerts: board.Board})
		first := finding(cpuAt(5), "uresat-1")
		p.Show(first, parttest.Sat("iss"))
		first.Repeat = true
		p.Show(first, uresat)
		block := liveFrame(p3.TelemetryBlock('A', bytes.Repeat([]byte{100}, 256)))
		block.Mode = telemetry.ModeP3
		block.Check = telemetry.CheckNone
		p.Show(finding(block, "ao-40"), uresat)

		parttest.Says(t, trend(p, "uresat-1", "tcpu"), "[5]")
		parttest.Says(t, trend(p, "iss", "tcpu")+trend(p, "ao-40", "#10B"))
		parttest.Says(t, board.Standing(), "trust_unchecked")
		if _, log := p.View(nil); len(log.Entries) != 3 {
			t.Errorf("the log has %d frames", len(log.Entries))
		}
	})
}

func TestTheLogIsBoundedAndSharedUntilItChanges(t *testing.T) {
	p := New(Options{Catalog: parttest.Catalog})
	for i := range maxLogEntries + 1 {
		p.Show(finding(cpuAt(i%50), "uresat-1"), uresat)
		p.Reject(fmt.Sprint("reason ", i))
	}
	readings, log := p.View(uresat)
	if len(log.Entries) != maxLogEntries || len(log.Rejected) != maxReasons+1 {
		t.Errorf("%d frames and %d reasons", len(log.Entries), len(log.Rejected))
	}
	if again, logAgain := p.View(uresat); again != readings || logAgain != log {
		t.Error("the views were made anew")
	}
	_, err := p.Frame(1)
	testenv.Refuses(t, err, "left the log")
	if v, _ := testenv.Must(p.Frame(3)).Value("tcpu"); v.Number != 2 {
		t.Errorf("the third frame reads %g", v.Number)
	}
}

func TestHistoryGoesUnderWhatHasComeSinceAndLeavesOutLocalPackets(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		book := testenv.Must(logbook.Open(filepath.Join(t.TempDir(), "logbook.db")))
		defer func() { _ = book.Close() }()
		kind := finding(cpuAt(0), "uresat-1").Report.Kind
		local := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "APRS"}, []byte(">on the air.."))
		for _, frame := range []telemetry.Frame{cpuAt(1), liveFrame(local), cpuAt(2)} {
			frame.Time = time.Now()
			if err := book.Add([]logbook.Entry{{Frame: frame, Sat: "uresat-1", Kind: kind}}); err != nil {
				t.Fatal(err)
			}
			time.Sleep(time.Hour)
		}
		p := New(Options{Catalog: parttest.Catalog, History: book, Alerts: parttest.NewAlerts(t).Board})
		p.Show(finding(cpuAt(3), "uresat-1"), uresat)
		plot := func() string {
			var values []float64
			for _, s := range testenv.Must(p.Plot(uresat, "tcpu", func(time.Time) time.Time { return time.Time{} })) {
				values = append(values, s.Value)
			}
			return fmt.Sprint(values)
		}
		parttest.Says(t, plot(), "[1 2 3]")
		p.Recall(uresat)
		p.Recall(uresat)
		parttest.Says(t, trend(p, "uresat-1", "tcpu"), "[1 2 3]")
		parttest.Says(t, plot(), "[1 2 3]")
	})
}

func TestSavedPacketsAreCounted(t *testing.T) {
	p := New(Options{Catalog: parttest.Catalog})
	p.Saved(uresat, "voice", "voice.bin", nil)
	p.Saved(uresat, "voice", "voice.bin", nil)
	shown, _ := p.View(uresat)
	if len(shown.Files) != 1 || shown.Files[0].Packets != 2 || shown.Files[0].Path != "voice.bin" {
		t.Errorf("%+v", shown.Files)
	}
}
