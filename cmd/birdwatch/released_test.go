package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"

	"birdwatch/assets/testenv"
	"birdwatch/radio/config"
	"birdwatch/radio/logbook"
	"birdwatch/radio/view"
)

// release is the folder in which .ci/record-release left what a release stored and answered.
type release string

// forEachRelease runs a test on every record, each with a copy of its home in force.
func forEachRelease(t *testing.T, test func(t *testing.T, r release, home config.Home)) {
	t.Helper()
	folders := testenv.Must(filepath.Glob(filepath.Join("testdata", "releases", "*")))
	if len(folders) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			home := newHome(t, "")
			if err := os.CopyFS(home, os.DirFS(filepath.Join(folder, "home"))); err != nil {
				t.Fatal(err)
			}
			test(t, release(folder), config.HomeAt(home))
		})
	}
}

func (r release) read(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(string(r), name))
	if err != nil || len(content) == 0 {
		t.Fatalf("the record lacks %s: %v", name, err)
	}
	return string(content)
}

// lost lists what was in a decoded document and is now missing or different. Keys may have been added.
func lost(path string, was, now any) []string {
	var losses []string
	switch was := was.(type) {
	case map[string]any:
		now, _ := now.(map[string]any)
		for key, value := range was {
			losses = append(losses, lost(path+"."+key, value, now[key])...)
		}
		return losses
	case []any:
		now, _ := now.([]any)
		if len(now) != len(was) {
			return []string{fmt.Sprintf("%s had %d items, and has %d", path, len(was), len(now))}
		}
		for i := range was {
			losses = append(losses, lost(fmt.Sprintf("%s[%d]", path, i), was[i], now[i])...)
		}
		return losses
	}
	if !sameValue(was, now) {
		losses = append(losses, fmt.Sprintf("%s was %v, and is %v", path, was, now))
	}
	return losses
}

// sameValue allows for the last bits of a figure, in which processors differ.
func sameValue(was, now any) bool {
	wasFigure, wasIsFigure := figure(was)
	nowFigure, nowIsFigure := figure(now)
	if wasIsFigure && nowIsFigure {
		return math.Abs(wasFigure-nowFigure) <= 1e-9*math.Abs(wasFigure)
	}
	return was == now
}

func figure(value any) (float64, bool) {
	if whole, isWhole := value.(int64); isWhole {
		return float64(whole), true
	}
	fraction, isFraction := value.(float64)
	return fraction, isFraction
}

func jsonLines(t *testing.T, text string) []any {
	t.Helper()
	var all []any
	for line := range strings.Lines(text) {
		var row any
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		all = append(all, row)
	}
	return all
}

// The answers draw on the logbook, the configuration, the satellite file and the stored elements.
func TestReleasedFilesGiveTheSameAnswers(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release, _ config.Home) {
		answers := strings.TrimPrefix(r.read(t, "answers.txt"), "$ ")
		for exchange := range strings.SplitSeq(answers, "\n$ ") {
			command, answer, _ := strings.Cut(exchange, "\n")
			was := jsonLines(t, answer)
			if len(was) == 0 {
				t.Errorf("%s: no answer is recorded", command)
			}
			now := jsonLines(t, succeed(t, strings.Fields(command)...))
			for _, loss := range lost("line", was, now) {
				t.Errorf("%s: %s", command, loss)
			}
		}
	})
}

func TestReleasedConfigurationsKeepEveryValue(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release, _ config.Home) {
		for _, name := range []string{"home/config.toml", "every-key.toml"} {
			written := []byte(r.read(t, name))
			loaded, err := config.Parse(name, written)
			if err != nil {
				t.Fatal(err)
			}
			for _, loss := range lost(name, tomlTable(t, written), tomlTable(t, testenv.Must(toml.Marshal(loaded)))) {
				t.Error(loss)
			}
		}
	})
}

func tomlTable(t *testing.T, content []byte) map[string]any {
	t.Helper()
	var table map[string]any
	if err := toml.Unmarshal(content, &table); err != nil {
		t.Fatal(err)
	}
	return table
}

// No command prints these. The figures are those of testdata/release-inputs/live.go.
func TestReleasedLogbooksKeepBearingsPassesAndUploads(t *testing.T) {
	forEachRelease(t, func(t *testing.T, _ release, home config.Home) {
		book := testenv.Must(logbook.Open(home.LogbookFile()))
		defer func() { _ = book.Close() }()

		var bearings []float64
		err := book.Each(logbook.Query{Sat: "iss"}, func(e logbook.Entry) error {
			if e.AzimuthDeg != nil && e.ElevationDeg != nil {
				bearings = append(bearings, *e.AzimuthDeg, *e.ElevationDeg)
			}
			return nil
		})
		if err != nil || !slices.Equal(bearings, []float64{201.5, 14.25}) {
			t.Errorf("the bearings are %v: %v", bearings, err)
		}

		passes := testenv.Must(book.Passes(10))
		for i := range passes {
			passes[i].AOS = passes[i].AOS.UTC()
			passes[i].LOS = passes[i].LOS.UTC()
		}
		want := []view.PassSummary{{
			Sat:         "iss",
			AOS:         time.Date(2026, 12, 22, 2, 9, 0, 0, time.UTC),
			LOS:         time.Date(2026, 12, 22, 2, 18, 0, 0, time.UTC),
			Frames:      1,
			BestEbN0DB:  21.5,
			WorstEbN0DB: 12.5,
			HasEbN0:     true,
			Alarms:      []string{"Battery low", "Too warm"},
		}}
		if !reflect.DeepEqual(passes, want) {
			t.Errorf("the passes are %+v", passes)
		}

		_, form, err := book.NextUpload()
		if err != nil || form != "noradID=25544&source=N0CALL" {
			t.Errorf("the waiting upload is %q: %v", form, err)
		}
	})
}

func TestReleasedCommandsKeepTheirFlags(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release, _ config.Home) {
		for line := range strings.Lines(r.read(t, "flags.txt")) {
			words := strings.Fields(line)
			command := words[:len(words)-1]
			flag := words[len(words)-1]
			help := succeed(t, slices.Concat(command, []string{"--help"})...)
			// An unknown command would give the help of the one above it.
			usage := strings.Join(slices.Concat([]string{"\n  birdwatch"}, command), " ")
			if !strings.Contains(help, usage) || !slices.Contains(strings.Fields(help), flag) {
				t.Errorf("birdwatch no longer offers %s", strings.TrimSpace(line))
			}
		}
	})
}
