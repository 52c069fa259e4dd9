package identify

import (
	"bytes"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/parttest"
)

var noon = time.Date(2026, 8, 17, 12, 0, 0, 0, time.UTC)

// sky has every satellite at one elevation.
type sky struct {
	elevationDeg float64
	stale        bool
}

func (k sky) Sight(*catalog.Satellite, time.Time) follow.Sight {
	sight := follow.Sight{Tracked: true, Stale: k.stale}
	sight.Look.ElevationDeg = k.elevationDeg
	return sight
}

// nameless is a satellite whose file names no callsigns.
var nameless = catalog.File{Path: "nameless.toml", Content: []byte("name = 'Nameless'\nnorad = 99001\nmodes = ['afsk1200']")}

func newIdentifier(k sky) *Identifier {
	return New(Options{Catalog: testenv.Must(catalog.New(nameless)), Sky: k, Call: "N0CALL"})
}

func packet(from, to, info string, via ...string) []byte {
	f := ax25.Frame{Type: ax25.UI, PID: 0xF0, Command: true, Info: []byte(info)}
	f.From = testenv.Must(ax25.ParseAddress(from))
	f.To = testenv.Must(ax25.ParseAddress(to))
	for _, hop := range via {
		address := testenv.Must(ax25.ParseAddress(hop))
		f.Via = append(f.Via, ax25.Hop{Address: address})
	}
	return f.Bytes()
}

func live(content []byte, input int, at time.Time) Heard {
	frame := telemetry.Frame{Bytes: content, Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: at}
	return Heard{Frame: frame, Input: input, Live: true, At: at}
}

func (id *Identifier) judge(h Heard, expected string) Finding {
	return testenv.Must(id.Identify(h, testenv.Must(id.Catalog.Find(expected))))
}

func TestLocalAPRSOfAnyLengthIsNoSatellites(t *testing.T) {
	id := newIdentifier(sky{elevationDeg: 40})
	for _, sat := range id.Catalog.All() {
		for size := 1; size <= 520; size++ {
			info := ">" + string(bytes.Repeat([]byte{'.'}, size-1))
			f := id.judge(live(packet("N1CALL", "APRS", info), 0, noon), sat.ID)
			if f.Sat != nil || f.Report.Sat != "" {
				t.Fatalf("%d bytes of text were taken for %s's %s", size, sat.ID, f.Report.Kind)
			}
		}
	}
}

func TestWhatIsASatellitesAndWhatMayBeUploaded(t *testing.T) {
	up := sky{elevationDeg: 10}
	grazing := sky{elevationDeg: -3}
	down := sky{elevationDeg: -30}
	unsure := sky{elevationDeg: -30, stale: true}
	beacon := packet("SAT", "CQ", "\x01\x02\x03")
	fromISS := packet("RS0ISS", "CQ", ">hello")
	move := testenv.Must(hades.Move{Call: "N1CALL", Squares: "e2e4"}.Packet())
	for name, c := range map[string]struct {
		sky           sky
		expected      string
		frame         []byte
		sat, withheld string
	}{
		"a beacon in a pass":     {sky: up, expected: "nameless", frame: beacon, sat: "nameless"},
		"just under the horizon": {sky: grazing, expected: "nameless", frame: beacon, sat: "nameless"},
		"between passes":         {sky: down, expected: "nameless", frame: beacon},
		"a position":             {sky: up, expected: "nameless", frame: packet("N1CALL", "CQ", "!5230.00N/00700.00E-")},
		"for a digipeater":       {sky: up, expected: "nameless", frame: packet("N1CALL", "CQ", "hi", "WIDE1-1")},
		"our own, by hand":       {sky: up, expected: "nameless", frame: packet("N0CALL-7", "CQ", "hi")},
		"another's callsign":     {sky: up, expected: "nameless", frame: fromISS, sat: "iss"},
		"a callsign from below":  {sky: down, expected: "iss", frame: fromISS, sat: "iss", withheld: "below the horizon"},
		"with old elements":      {sky: unsure, expected: "iss", frame: fromISS, sat: "iss"},
		"one that has gone":      {sky: up, expected: "uresat-1", frame: move, sat: "uresat-1", withheld: "re-entered"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newIdentifier(c.sky).judge(live(c.frame, 0, noon), c.expected)
			if f.Report.Sat != c.sat || (f.Sat == nil) != (c.sat == "") || (f.Withheld == "") != (c.withheld == "") {
				t.Errorf("it is %q's, withheld for %q", f.Report.Sat, f.Withheld)
			}
			parttest.Says(t, f.Withheld, c.withheld)
		})
	}
}

func TestOurUplinkHeardDirectIsWithheld(t *testing.T) {
	id := newIdentifier(sky{elevationDeg: 10})
	ours := packet("RS0ISS", "CQ", ">it could be the satellite's")
	id.Sending([][]byte{ours}, noon)
	parttest.Says(t, id.judge(live(ours, 0, noon.Add(time.Second)), "iss").Withheld, "our own")
	parttest.Says(t, id.judge(live(ours, 0, noon.Add(time.Hour)), "iss").Withheld)
}

func TestOneTransmissionOnTwoInputsIsOfferedOnce(t *testing.T) {
	id := newIdentifier(sky{elevationDeg: 10})
	for i, c := range []struct {
		input            int
		afterS           int
		repaired         bool
		repeat, withheld bool
	}{
		{input: 0},
		{input: 0, afterS: 1}, // it was sent twice
		{input: 1, afterS: 1, repeat: true, withheld: true},
		{input: 1, afterS: 2, repeat: true, withheld: true},
		{input: 1, afterS: 30},
		{input: 0, afterS: 60, repaired: true},
		{input: 1, afterS: 60, repeat: true}, // the first copy could not be uploaded
	} {
		h := live(packet("RS0ISS", "CQ", ">the same"), c.input, noon.Add(time.Duration(c.afterS)*time.Second))
		if c.repaired {
			h.Frame.Check = telemetry.CheckRepaired
		}
		if f := id.judge(h, "iss"); f.Repeat != c.repeat || (f.Withheld != "") != c.withheld {
			t.Errorf("copy %d: repeat %v, withheld %q", i, f.Repeat, f.Withheld)
		}
	}
}

func TestTheMemoryOfFramesIsBounded(t *testing.T) {
	var r recent
	for i := range 3 * maxRecent {
		r.add([]byte{byte(i), byte(i >> 8)}, noon)
	}
	if len(r.oldestFirst) > maxRecent || len(r.byDigest) > maxRecent {
		t.Errorf("it holds %d", len(r.oldestFirst))
	}
	r.forget(noon.Add(-time.Hour)) // a clock that has stepped back
	if len(r.oldestFirst)+len(r.byDigest) > 0 {
		t.Errorf("it still holds %d", len(r.oldestFirst))
	}
}
