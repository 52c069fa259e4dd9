package logbook

import (
	"context"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/fulldisk"
	"birdwatch/radio/view"
)

func TestFramesAndPassesOutlastAFullDisk(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		// The disk fills at each stage: making the file, writing its log, and copying that into the file.
		for _, roomBytes := range []uint32{0, 5000, 20_000, 40_000, 60_000} {
			for _, fromTheStart := range []bool{true, false} {
				outlastFullDisk(t, disk, roomBytes, fromTheStart)
			}
		}
	})
}

func outlastFullDisk(t *testing.T, disk fulldisk.Disk, roomBytes uint32, fromTheStart bool) {
	t.Helper()
	const batches, batchFrames = 8, 100
	b := testenv.Must(New(filepath.Join(t.TempDir(), "logbook.db")))
	if !fromTheStart {
		must(t, b.Ready())
	}
	disk.Fill(roomBytes)
	w := b.NewWriter()
	for batch := range batches {
		for frame := range batchFrames {
			w.Put(entry(batch*batchFrames+frame, telemetry.OriginLive))
		}
		w.PutPass(view.PassSummary{Sat: "iss", Frames: batch})
		w.Flush()
	}
	_, err := w.Health()
	testenv.Refuses(t, err, "check the disk")

	disk.Free()
	w.Flush()
	_, err = w.Health()
	must(t, err)
	var integrity string
	must(t, b.file.queryRow("PRAGMA integrity_check").Scan(&integrity))
	frames := len(all(t, b, Query{}))
	passes := len(testenv.Must(b.Passes(100)))
	if frames != batches*batchFrames || passes != batches || integrity != "ok" {
		t.Errorf("with room for %d bytes: %d frames and %d passes, and the file is %s", roomBytes, frames, passes, integrity)
	}
	must(t, b.Close())
}

// largeFrames of the largest entry overfill a writer's queue.
const largeFrames = 20

func largestEntry() Entry {
	e := entry(0, telemetry.OriginLive)
	e.Frame.Bytes = make([]byte, maxWaitingBytes/16)
	return e
}

func TestABurstIsSlowedAndNotDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, _ := newBook(t)
		w := b.NewWriter()
		go w.Run(t.Context())
		began := time.Now()
		for range largeFrames {
			must(t, w.AwaitRoom(t.Context()))
			w.Put(largestEntry())
		}
		w.Flush()
		if stored := len(all(t, b, Query{})); stored != largeFrames {
			t.Errorf("%d of %d frames are stored", stored, largeFrames)
		}
		if waited := time.Since(began); waited > 0 {
			t.Errorf("the burst waited %v for a disk that was idle", waited)
		}
	})
}

func TestNobodyWaitsForAFailingDiskAndWhatIsDroppedIsCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, _ := newBook(t)
		pragma(t, b, "max_page_count = 1")
		w := b.NewWriter()
		go w.Run(t.Context())
		patience, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		for range largeFrames {
			must(t, w.AwaitRoom(patience))
			w.Put(largestEntry())
		}
		if dropped, err := w.Health(); dropped != largeFrames-16 || err == nil {
			t.Errorf("%d are dropped, with the error %v", dropped, err)
		}
	})
}
