package logbook

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/fulldisk"
)

func queue(t *testing.T, b *Book, forms ...string) {
	t.Helper()
	for second, form := range forms {
		e := entry(second, telemetry.OriginLive)
		e.Upload = form
		must(t, b.Add([]Entry{e}))
	}
}

func next(t *testing.T, b *Book) (id int64, form string) {
	t.Helper()
	id, form, err := b.NextUpload()
	must(t, err)
	return id, form
}

// expectOutbox empties the outbox, and takes the forms that should come.
func expectOutbox(t *testing.T, b *Book, want ...string) {
	t.Helper()
	var got []string
	for len(got) <= len(want) {
		id, form := next(t, b)
		if form == "" {
			break
		}
		got = append(got, form)
		must(t, b.Uploaded(id))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the outbox gives %q, and not %q", got, want)
	}
}

func TestAFormThatWasAnsweredOnAFullDiskIsNotGivenAgain(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		b, _ := newBook(t)
		queue(t, b, "a", "b")
		id, _ := next(t, b)
		disk.Fill(0)
		testenv.Refuses(t, b.Uploaded(id), "free some space")
		disk.Free()
		expectOutbox(t, b, "b")
	})
}

func TestAnAnswerOutlastsAStopOnAFullDisk(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		for refusal, wantAside := range map[string]int{"": 0, "status 422": 1} {
			b, path := newBook(t)
			queue(t, b, "a", "b")
			id, _ := next(t, b)
			disk.Fill(0)
			testenv.Refuses(t, b.answer(id, refusal), "free some space")
			testenv.Refuses(t, b.Close(), "free some space")
			disk.Free()

			b = testenv.Must(Open(path))
			expectOutbox(t, b, "b")
			aside := testenv.Must(b.SetAsideCount())
			must(t, b.Close())
			if left := testenv.Must(os.ReadDir(filepath.Dir(path))); aside != wantAside || len(left) != 1 {
				t.Errorf("after the answer %q, %d are set aside and the folder holds %v", refusal, aside, left)
			}
		}
	})
}

func TestNoFormIsGivenWhileItCouldNotBeStruckOff(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		b, _ := newBook(t)
		queue(t, b, "a")
		disk.Fill(0)
		_, _, err := b.NextUpload()
		testenv.Refuses(t, err, "free some space")
		disk.Free()
		expectOutbox(t, b, "a")
	})
}

func TestFormsThatAreSetAsideAreKeptAndCounted(t *testing.T) {
	b, path := newBook(t)
	queue(t, b, "a", "b")
	if count := testenv.Must(b.SetAsideCount()); count != 0 {
		t.Errorf("%d are set aside at first", count)
	}
	id, _ := next(t, b)
	must(t, b.SetAside(id, "status 422"))
	must(t, b.Close())

	b = testenv.Must(Open(path))
	defer func() { must(t, b.Close()) }()
	var kept string
	must(t, b.file.queryRow("SELECT form || ': ' || reason FROM set_aside").Scan(&kept))
	if count := testenv.Must(b.SetAsideCount()); count != 1 || kept != "a: status 422" {
		t.Errorf("%d are set aside, the first as %q", count, kept)
	}
	expectOutbox(t, b, "b")
}

func TestWaitingFormsFollowTheStationAndLeaveAMovedLogbook(t *testing.T) {
	needsUnixFiles(t)
	b, path := newBook(t)
	queue(t, b, "a", "b", "c", "d")
	id, _ := next(t, b)
	must(t, b.Uploaded(id))
	id, _ = next(t, b)
	must(t, os.Rename(path, path+".old")) // while b is on its way
	must(t, b.Uploaded(id))
	expectOutbox(t, b, "c", "d")

	must(t, os.Rename(path+".old", path))
	expectOutbox(t, b)
}
