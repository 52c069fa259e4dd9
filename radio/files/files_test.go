package files

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

func TestADumpIsFinishedInALaterPass(t *testing.T) {
	dir, content := t.TempDir(), bytes.Repeat([]byte("dump "), 250)
	blocks := p3.Split([2]byte{'/', '.'}, content)
	save := func(s *Saver, i int) string {
		return testenv.Must(s.Save(telemetry.Report{Kind: catalog.KindFile, Frame: telemetry.Frame{Bytes: blocks[i]}}))
	}
	first, second := NewSaver(dir), NewSaver(dir)
	if path := save(first, 2) + save(first, 0); path != "" || !strings.HasSuffix(first.Unfinished()[0], "lacks 1 of 3 pieces: #.#") {
		t.Errorf("%q, %v", path, first.Unfinished())
	}
	path := save(second, 1)
	if entries := testenv.Must(os.ReadDir(dir)); filepath.Dir(path) != dir || len(entries) != 1 || !bytes.Equal(testenv.Must(os.ReadFile(path)), content) {
		t.Errorf("%s among %v", path, entries)
	}
}

func TestNothingIsOverwrittenOrSavedTwice(t *testing.T) {
	s := NewSaver(t.TempDir())
	var names []string
	for _, content := range []string{"one", "two", "one"} {
		names = append(names, filepath.Base(testenv.Must(s.Save(telemetry.Report{Kind: catalog.KindPicture, Frame: telemetry.Frame{Bytes: []byte(content)}}))))
	}
	if fmt.Sprint(names) != "[picture-001.png picture-002.png picture-001.png]" {
		t.Error(names)
	}
}
