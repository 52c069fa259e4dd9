package files

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/fulldisk"
)

func report(kind string, content []byte) telemetry.Report {
	return telemetry.Report{Sat: "bird", Kind: kind, Frame: telemetry.Frame{Bytes: content}}
}

// expectFolder takes the content of every file that should be there, by name.
func expectFolder(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	for _, entry := range testenv.Must(os.ReadDir(dir)) {
		got[entry.Name()] = string(testenv.Must(os.ReadFile(filepath.Join(dir, entry.Name()))))
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %.40q, and should hold %.40q", got, want)
	}
}

func expectRefusal(t *testing.T, s *Saver, r telemetry.Report) {
	t.Helper()
	_, err := s.Save(r)
	testenv.Refuses(t, err, "free some space")
}

func TestAPictureWaitsForRoom(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		dir := t.TempDir()
		s := NewSaver(dir)
		disk.Fill(3)
		expectRefusal(t, s, report(catalog.KindPicture, []byte("first")))
		expectRefusal(t, s, report(catalog.KindPicture, []byte("second")))
		testenv.Refuses(t, s.Retry(), "free some space")
		expectFolder(t, dir, nil)

		disk.Free()
		if err := s.Retry(); err != nil {
			t.Error(err)
		}
		expectFolder(t, dir, map[string]string{"picture-001.png": "first", "picture-002.png": "second"})
	})
}

func TestPacketsStayWholeAndInOrderThroughAFullDisk(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		const name = "bird-" + catalog.KindImage + ".raw"
		dir := t.TempDir()
		s := NewSaver(dir)
		disk.Fill(6)
		testenv.Must(s.Save(report(catalog.KindImage, []byte("1111"))))
		expectRefusal(t, s, report(catalog.KindImage, []byte("2222")))
		expectRefusal(t, s, report(catalog.KindImage, []byte("3333")))
		expectFolder(t, dir, map[string]string{name: "1111"})

		disk.Free()
		testenv.Must(s.Save(report(catalog.KindImage, []byte("4444"))))
		expectFolder(t, dir, map[string]string{name: "1111222233334444"})
	})
}

func TestADumpIsFinishedWhereverTheDiskFilled(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		content := bytes.Repeat([]byte("dump "), 350)
		blocks := p3.Split([2]byte{'/', '.'}, content)
		for refused := range blocks {
			dir := t.TempDir()
			s := NewSaver(dir)
			for _, block := range blocks[:refused] {
				testenv.Must(s.Save(report(catalog.KindFile, block)))
			}
			disk.Fill(uint32(refused*p3.BlockBytes + 100))
			expectRefusal(t, s, report(catalog.KindFile, blocks[refused]))
			disk.Free()
			if err := s.Retry(); err != nil {
				t.Error(err)
			}

			later := NewSaver(dir)
			for _, block := range blocks[refused+1:] {
				testenv.Must(later.Save(report(catalog.KindFile, block)))
			}
			expectFolder(t, dir, map[string]string{s.Dumps()[0].Name + "-001.bin": string(content)})
		}
	})
}

func TestWhatWaitsForTheDiskIsBoundedAndTheRestCounted(t *testing.T) {
	blocked := filepath.Join(t.TempDir(), "a file, not a folder")
	if err := os.WriteFile(blocked, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	s := NewSaver(blocked)
	picture := report(catalog.KindPicture, make([]byte, maxRefusedBytes/4))
	for range 6 {
		expectRefusal(t, s, picture)
	}
	if err := s.Retry(); !strings.Contains(err.Error(), "2 pictures or pieces found no room") {
		t.Error(err)
	}
}
