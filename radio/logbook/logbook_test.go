package logbook

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
)

var noon = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)

func newBook(tb testing.TB) (*Book, string) {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "odd ?#% name", "logbook.db")
	b := testenv.Must(Open(path))
	tb.Cleanup(func() { _ = b.Close() })
	return b, path
}

func entry(second int, origin telemetry.Origin) Entry {
	frame := telemetry.Frame{Bytes: []byte{0x27, 116, 107, 121, 95, 255, 94, 80, 94, 121, byte(second)}, Mode: telemetry.ModeHADES50, Check: telemetry.CheckOK, Origin: origin, Time: noon.Add(time.Duration(second) * time.Second)}
	return Entry{Frame: frame, Sat: "uresat-1", Kind: "temperatures"}
}

func all(tb testing.TB, b *Book, q Query) (entries []Entry) {
	tb.Helper()
	if err := b.Each(q, func(e Entry) error { entries = append(entries, e); return nil }); err != nil {
		tb.Fatal(err)
	}
	return entries
}

// pragma changes a setting of the connection that writes.
func pragma(tb testing.TB, b *Book, setting string) {
	tb.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.file.exec("PRAGMA " + setting); err != nil {
		tb.Fatal(err)
	}
}

func TestEverythingComesBackAndNothingSimulatedGoesIn(t *testing.T) {
	b, _ := newBook(t)
	want, sent := entry(1, telemetry.OriginLive), entry(2, telemetry.OriginLive)
	want.Frame.Signal, want.AzimuthDeg, want.ElevationDeg, sent.Sent = &telemetry.Signal{CarrierHz: 1500, EbN0DB: 12.5, HasEbN0: true}, new(131.0), new(38.0), true
	if err := b.Add([]Entry{want, want, sent, entry(3, telemetry.OriginSimulated)}); err != nil {
		t.Fatal(err)
	}
	if got := all(t, b, Query{}); !reflect.DeepEqual(got, []Entry{want, want}) {
		t.Errorf("got %+v", got)
	}
	for q, count := range map[Query]int{{Sent: true}: 1, {Sat: "iss"}: 0, {From: noon.Add(time.Second)}: 2, {To: noon.Add(time.Second)}: 0} {
		if got := len(all(t, b, q)); got != count {
			t.Errorf("%+v gives %d", q, got)
		}
	}
}

func TestImportingTwiceAddsNothing(t *testing.T) {
	b, _ := newBook(t)
	live, undated := entry(9, telemetry.OriginLive), entry(5, telemetry.OriginReplay)
	live.Frame.Time, undated.Frame.Time = live.Frame.Time.Add(300*time.Millisecond), time.Time{}
	if err := b.Add([]Entry{live}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"4 added, 1 known", "0 added, 5 known"} {
		im := b.NewImporter()
		for _, e := range []Entry{entry(1, telemetry.OriginReplay), entry(1, telemetry.OriginReplay), undated, undated, entry(9, telemetry.OriginReplay)} {
			if err := im.AddReport(telemetry.Report{Frame: e.Frame, Sat: e.Sat, Kind: e.Kind}); err != nil {
				t.Fatal(err)
			}
		}
		if err := im.Flush(); err != nil || !strings.HasPrefix(im.Summary(), want) {
			t.Errorf("%s, %v", im.Summary(), err)
		}
	}
}

func TestMigrationKeepsFramesAndANewerFileIsLeftUntouched(t *testing.T) {
	b, path := newBook(t)
	if err := errors.Join(b.Add([]Entry{entry(1, telemetry.OriginLive)}), b.Close()); err != nil {
		t.Fatal(err)
	}
	_, err := open(path, append(slices.Clone(migrations), "ALTER TABLE frames ADD COLUMN later; NOT SQL"))
	testenv.Refuses(t, err, "cannot be written")
	later := testenv.Must(open(path, append(slices.Clone(migrations), "ALTER TABLE frames ADD COLUMN later")))
	if got := all(t, later, Query{}); len(got) != 1 || later.Close() != nil {
		t.Fatalf("%d frames after the migration", len(got))
	}
	before := testenv.Must(os.ReadFile(path))
	if _, err := Open(path); !errors.Is(err, ErrNewer) || !bytes.Equal(before, testenv.Must(os.ReadFile(path))) {
		t.Errorf("the newer file: %v", err)
	}
}

func TestAFullDiskRaisesAnAlarmAndLosesNothing(t *testing.T) {
	b, _ := newBook(t)
	pragma(t, b, "max_page_count = 1")
	w := b.NewWriter()
	for second := range 500 {
		w.Put(entry(second, telemetry.OriginLive))
	}
	w.Flush()
	_, err := w.Health()
	testenv.Refuses(t, err, "full")
	pragma(t, b, "max_page_count = 100000")
	w.Flush()
	if dropped, err := w.Health(); dropped != 0 || err != nil || len(all(t, b, Query{})) != 500 {
		t.Errorf("with room again: %d dropped, %v", dropped, err)
	}
}

func fill(tb testing.TB, b *Book, count int) {
	tb.Helper()
	for first := 0; first < count; first += 1000 {
		var batch []Entry
		for second := range 1000 {
			batch = append(batch, entry(first+second, telemetry.OriginLive))
		}
		if err := b.Add(batch); err != nil {
			tb.Fatal(err)
		}
	}
}

func TestSampleAndLatest(t *testing.T) {
	b, _ := newBook(t)
	fill(t, b, 1000)
	got := testenv.Must(b.Sample("uresat-1", "temperatures", noon.Add(500*time.Second), 50))
	if len(got) < 45 || len(got) > 52 || got[0].Frame.Time.Sub(noon) != 500*time.Second || got[len(got)-1].Frame.Time.Sub(noon) != 999*time.Second {
		t.Errorf("%d samples from %v", len(got), got[0].Frame.Time)
	}
	if got := testenv.Must(b.Latest("uresat-1", func(string) int { return 3 })); len(got) != 3 || got[2].Frame.Time.Sub(noon) != 999*time.Second {
		t.Errorf("the latest are %v", got)
	}
}
