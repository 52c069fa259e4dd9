package forward

import (
	"testing"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/tracking/place"
)

const norad = 39444

var (
	home  = place.Place{LatDeg: 49.73145, LonDeg: -8.95564}
	heard = telemetry.Frame{
		Bytes:  []byte{0xAB, 1},
		Check:  telemetry.CheckOK,
		Origin: telemetry.OriginLive,
		Time:   time.Date(2014, 5, 1, 10, 21, 33, 560e6, time.UTC),
	}
)

func TestOnlyLiveWholeFramesAreUploaded(t *testing.T) {
	const want = "frame=AB01&latitude=49.73145N&locator=longLat&longitude=8.95564W&noradID=39444&source=N0CALL" +
		"&timestamp=2014-05-01T10%3A21%3A33.560Z"
	if got := Form(heard, norad, "N0CALL", home); got != want {
		t.Errorf("got %s", got)
	}
	for name, spoil := range map[string]func(*telemetry.Frame){
		"repaired":  func(f *telemetry.Frame) { f.Check = telemetry.CheckRepaired },
		"unchecked": func(f *telemetry.Frame) { f.Check = telemetry.CheckNone },
		"replayed":  func(f *telemetry.Frame) { f.Origin = telemetry.OriginReplay },
		"simulated": func(f *telemetry.Frame) { f.Origin = telemetry.OriginSimulated },
		"undated":   func(f *telemetry.Frame) { f.Time = time.Time{} },
	} {
		f := heard
		spoil(&f)
		if Form(f, norad, "N0CALL", home) != "" {
			t.Errorf("a frame that is %s would be uploaded", name)
		}
	}
	if got := Form(heard, 0, "N0CALL", home) + Form(heard, norad, "", home); got != "" {
		t.Errorf("without a satellite or a callsign, would upload %s", got)
	}
}
