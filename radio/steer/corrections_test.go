package steer

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/internal/rigsim"
)

func TestACorrectionStaysWithItsSatelliteUntilItIsCleared(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "USB", rigsim.Quirks{})
		follow := func(sat string, wantHz float64) {
			t.Helper()
			b.retarget(func(t *Target) { t.Sat = sat })
			time.Sleep(time.Second)
			b.wantDial(wantHz-1600, 20, 1)
		}
		b.start()
		follow("one", 0)
		b.rig.Turn(-700)
		time.Sleep(2 * time.Second)
		follow("two", 0)
		follow("one", -700)
		b.stop()
		b.start()
		follow("one", -700)
		b.radio.ClearCorrection("one")
		follow("one", 0)
		time.Sleep(saveInterval)
		if saved := string(testenv.Must(os.ReadFile(b.shack.CorrectionsFile))); saved != correctionsHeading {
			t.Errorf("the file holds %q", saved)
		}
	})
}

func TestADamagedLineLosesNoOther(t *testing.T) {
	path := t.TempDir() + "/corrections.txt"
	content := "\ufeff+120 ao-73\r\n\x00\xff\n1e3 iss\n99999999999 fo-29\n-40\tOSCAR 7\n+5"
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	c := loadCorrections(path)
	want := map[string]int64{"ao-73": 120, "OSCAR 7": -40}
	if !maps.Equal(c.hz, want) || !strings.Contains(c.complaint(), "4 damaged") {
		t.Errorf("%v; %s", c.hz, c.complaint())
	}
}

func TestAFileThatCannotBeWrittenIsReportedAndTriedAgain(t *testing.T) {
	path := t.TempDir() + "/corrections.txt"
	if err := os.Mkdir(path, 0o700); err != nil {
		t.Fatal(err)
	}
	c := loadCorrections(path)
	c.add("iss", 50)
	c.save()
	testenv.Refuses(t, c.fault, "cannot save")
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	c.save()
	if c.fault != nil || loadCorrections(path).of("iss") != 50 {
		t.Errorf("it was not saved: %v", c.fault)
	}
}

func TestCorrectionsComeBackAsWritten(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		want := map[string]int64{}
		for range random.IntN(20) {
			name := fmt.Sprint([]string{"", "ao-", "OSCAR ", "#"}[random.IntN(4)], random.IntN(99_999))
			want[name] = random.Int64N(2*maxCorrectionHz) - maxCorrectionHz
		}
		if got, damaged := parseCorrections(formatCorrections(want)); damaged > 0 || !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func FuzzCorrections(f *testing.F) {
	f.Add(correctionsHeading + "+120 ao-73\n-9223372036854775808 x\n7\n")
	f.Fuzz(func(t *testing.T, content string) {
		first, _ := parseCorrections(content)
		if second, damaged := parseCorrections(formatCorrections(first)); damaged > 0 || !maps.Equal(first, second) {
			t.Errorf("%v came back as %v", first, second)
		}
	})
}
