package logbook

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func needsUnixFiles(t *testing.T) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes, and lets nobody move an open logbook")
	}
}

// expectSeconds opens a logbook afresh, and takes the seconds after noon of the frames that it should hold.
func expectSeconds(t *testing.T, path string, want ...int) {
	t.Helper()
	b := testenv.Must(Open(path))
	defer func() { must(t, b.Close()) }()
	var got []int
	for _, e := range all(t, b, Query{}) {
		got = append(got, int(e.Frame.Time.Sub(noon).Seconds()))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s holds the frames of %v, and not %v", filepath.Base(path), got, want)
	}
}

func store(t *testing.T, w *Writer, second int) {
	t.Helper()
	w.Put(entry(second, telemetry.OriginLive))
	w.Flush()
	_, err := w.Health()
	must(t, err)
}

func TestALogbookThatIsTakenAwayIsStartedAgain(t *testing.T) {
	needsUnixFiles(t)
	for name, takeAway := range map[string]func(path string) error{
		"deleted":        os.Remove,
		"emptied":        func(path string) error { return os.Truncate(path, 0) },
		"moved":          func(path string) error { return os.Rename(path, path+".old") },
		"folder deleted": func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
		"folder moved":   func(path string) error { return os.Rename(filepath.Dir(path), filepath.Dir(path)+".old") },
	} {
		t.Run(name, func(t *testing.T) {
			b, path := newBook(t)
			w := b.NewWriter()
			store(t, w, 1)
			must(t, takeAway(path))
			store(t, w, 2)
			store(t, w, 3)
			if w.Restarts() != 1 || len(all(t, b, Query{})) != 2 {
				t.Errorf("%d restarts, and %d frames to be read", w.Restarts(), len(all(t, b, Query{})))
			}
			must(t, b.Close())
			expectSeconds(t, path, 2, 3)
		})
	}
}

func TestAMovedLogbookIsWholeAtOnceAndCanBePutBack(t *testing.T) {
	needsUnixFiles(t)
	b, path := newBook(t)
	w := b.NewWriter()
	store(t, w, 1)
	must(t, os.Rename(path, path+".old"))
	must(t, os.WriteFile(path+".copy", testenv.Must(os.ReadFile(path+".old")), 0o600))
	expectSeconds(t, path+".copy", 1)

	store(t, w, 2)
	must(t, os.Rename(path, path+".between"))
	must(t, os.Rename(path+".old", path))
	store(t, w, 3)
	must(t, b.Close())
	expectSeconds(t, path, 1, 3)
	expectSeconds(t, path+".between", 2)
}

func TestTheLogbookIsPrivate(t *testing.T) {
	needsUnixFiles(t)
	b, path := newBook(t)
	names := []string{path, path + "-wal", path + "-shm"}
	expectPrivate := func(which string) {
		t.Helper()
		for _, name := range names {
			if mode := testenv.Must(os.Stat(name)).Mode(); mode != 0o600 {
				t.Errorf("%s: %s has mode %v", which, filepath.Base(name), mode)
			}
		}
	}
	store(t, b.NewWriter(), 1)
	expectPrivate("a new one")

	for _, name := range names {
		must(t, os.Chmod(name, 0o664))
	}
	again := testenv.Must(Open(path))
	expectPrivate("one that others could read")
	must(t, again.Close())

	must(t, os.Remove(path))
	must(t, b.Ready())
	expectPrivate("one that was started again")
}

func TestACommitReachesTheDriveItself(t *testing.T) {
	b, _ := newBook(t)
	const on, full = 1, 2
	for setting, want := range map[string]int{"fullfsync": on, "checkpoint_fullfsync": on, "synchronous": full} {
		var got int
		if err := b.file.queryRow("PRAGMA " + setting).Scan(&got); err != nil || got != want {
			t.Errorf("%s is %d and not %d: %v", setting, got, want, err)
		}
	}
}
