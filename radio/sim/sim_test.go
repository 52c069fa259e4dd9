package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/orbits"
	"birdwatch/radio/receiver"
	"birdwatch/tracking/elements"
)

func TestEveryBirdIsHeardByTheRealReceiver(t *testing.T) {
	c, start := testenv.Must(catalog.New()), time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)
	for _, sat := range c.All() {
		t.Run(sat.ID, func(t *testing.T) {
			t.Parallel()
			like, _ := testenv.Must(orbits.Open("")).For(sat, start)
			bird := NewBird(sat, like, Home, start, 1)
			air, sent := NewAir(bird, Channel{RateHz: rateFor(sat.Modes)}, start), 0
			air.Sent = func(t Transmission) { sent += len(t.Frames) }
			r, samples := testenv.Must(receiver.New(sat.Modes[:1], modem.Options{RateHz: air.RateHz})), make([]float32, air.RateHz/10)
			var frames []telemetry.Frame
			for air.Now.Sub(start) < 22*time.Second || air.sending() {
				if err := air.Fill(samples, 0); err != nil {
					t.Fatal(err)
				}
				frames = append(frames, r.Process(samples)...)
			}
			if frames = append(frames, r.Flush()...); len(frames) != sent || sent == 0 || bird.Look(start).ElevationDeg < 0 {
				t.Fatalf("%d of %d frames, at %.0f°", len(frames), sent, bird.Look(start).ElevationDeg)
			}
			for _, f := range frames {
				report, err := c.Decode(f, nil)
				if err != nil || report.Sat != sat.ID || report.Kind == catalog.KindUnknown || slices.ContainsFunc(report.Values, func(v telemetry.Value) bool { return v.Flag.Alerts() }) {
					t.Errorf("%s %s: %s, %v", report.Sat, report.Kind, report.Summary, err)
				}
			}
		})
	}
}

func TestURESATKeepsItsSchedule(t *testing.T) {
	start := time.Unix(1.8e9, 0)
	bird := NewBird(testenv.Must(testenv.Must(catalog.New()).Find("uresat-1")), elements.Set{}, Home, start, 1)
	bird.seek(start.Add(-59 * time.Second))
	var got []string
	for now := start.Add(-58 * time.Second); len(got) < 24; {
		var sent Transmission
		switch sent, now = bird.Poll(now, 0); {
		case len(sent.Frames) == 0:
			got = append(got, "-")
		case sent.Mode == telemetry.ModeHADES50:
			got = append(got, fmt.Sprint(hades.Type(sent.Frames[0][0])))
		default:
			got = append(got, string(sent.Mode))
		}
	}
	if want := "3 - 1 cw 2 robot36 3 4 1 5 2 8 3 - 1 cw 2 11 3 7 1 9 2 -"; strings.Join(got, " ") != want {
		t.Errorf("got %v", got)
	}
}

func TestPowerFollowsTheSun(t *testing.T) {
	start := time.Date(2026, 3, 20, 12, 0, 0, 0, time.UTC)
	sat := testenv.Must(testenv.Must(catalog.New()).Find("uresat-1"))
	bird, power := NewBird(sat, elements.Set{InclinationDeg: 51, MeanMotionRevsDay: 15}, Home, start, 1), map[bool]float64{}
	for minute := range 100 {
		at := start.Add(time.Duration(minute) * time.Minute)
		n, _ := bird.readingsAt(at, nil).Number(sat.Layout.Find("power").Channel("spa"), 0)
		power[bird.Look(at).Sunlit] += n
	}
	if dark, eclipsed := power[false]; !eclipsed || dark != 0 || power[true] < 1000 {
		t.Error(power)
	}
}
