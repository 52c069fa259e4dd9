package identify

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/crc"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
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
var nameless = catalog.File{
	Path:    "nameless.toml",
	Content: []byte("name = 'Nameless'\nnorad = 99001\nmodes = ['afsk1200']\nmailbox = 'BBS'"),
}

func newIdentifier(k Sky) *Identifier {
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

func TestAPRSWithAnOddAddressIsNoSatellites(t *testing.T) {
	id := newIdentifier(sky{elevationDeg: 40})
	info := []byte(">" + strings.Repeat(".", 239))
	for from, to := range map[string]string{"n1call": "APRS", "N1CALL": ""} {
		content := ax25.Beacon(ax25.Address{Call: from}, ax25.Address{Call: to}, info)
		for _, sat := range []string{"ao-73", "qo-100"} {
			if f := id.judge(live(content, 0, noon), sat); f.Sat != nil {
				t.Errorf("%s>%s was taken for %s's", from, to, sat)
			}
		}
	}
}

func TestABlockNeedsMoreThanItsLength(t *testing.T) {
	junk := bytes.Repeat([]byte{0x89, 0x01}, p3.BlockBytes/2)
	for name, c := range map[string]struct {
		content []byte
		mode    telemetry.Mode
		sat     string
	}{
		"256 bytes":           {content: junk[:p3.HalfBytes]},
		"512 bytes":           {content: junk},
		"in another mode":     {content: junk, mode: telemetry.ModeFSK9600},
		"from our modem":      {content: junk, mode: telemetry.ModeP3, sat: "qo-100"},
		"with its CRC":        {content: binary.BigEndian.AppendUint16(junk, crc.CCITT(junk)), sat: "qo-100"},
		"with a block's head": {content: append([]byte("D "), junk[2:]...), sat: "qo-100"},
		"half of a bulletin":  {content: bytes.Repeat([]byte("73, "), p3.HalfBytes/4), sat: "qo-100"},
	} {
		h := live(c.content, 0, noon)
		h.Frame.Mode = c.mode
		if f := newIdentifier(sky{elevationDeg: 30}).judge(h, "qo-100"); f.Report.Sat != c.sat {
			t.Errorf("%s: it is %q's", name, f.Report.Sat)
		}
	}
}

func TestAConnectionIsNoNamelessSatellites(t *testing.T) {
	for _, c := range []struct{ to, info, sat string }{
		{to: "N2CALL", info: "private mail\r"},
		{to: "BBS", info: "\x01\x02\x03"},
		{to: "CQ", info: "\x01\x02\x03", sat: "nameless"}, // some satellites put telemetry in I frames
	} {
		f := ax25.Frame{Type: ax25.I, PID: 0xF0, Command: true, Info: []byte(c.info)}
		f.From.Call = "N1CALL"
		f.To.Call = c.to
		found := newIdentifier(sky{elevationDeg: 30}).judge(live(f.Bytes(), 0, noon), "nameless")
		if found.Report.Sat != c.sat {
			t.Errorf("%q to %s is %q's", c.info, c.to, found.Report.Sat)
		}
	}
}

// onePass has every satellite up for the ten minutes after noon.
type onePass struct{}

func (onePass) Sight(sat *catalog.Satellite, at time.Time) follow.Sight {
	if at.Before(noon) || at.After(noon.Add(10*time.Minute)) {
		return sky{elevationDeg: -30}.Sight(sat, at)
	}
	return sky{elevationDeg: 30}.Sight(sat, at)
}

func TestAStationHeardBeforeThePassIsNotTakenForTheSatellite(t *testing.T) {
	for _, c := range []struct {
		before time.Duration
		sat    string
	}{
		{before: 20 * time.Minute},
		{before: 24 * time.Hour, sat: "nameless"}, // a wrong clock must not cost a satellite its frames for ever
	} {
		id := newIdentifier(onePass{})
		local := packet("N1CALL", "BEACON", "connect for the BBS")
		id.judge(live(local, 0, noon.Add(-c.before)), "nameless")
		if f := id.judge(live(local, 0, noon), "nameless"); f.Report.Sat != c.sat {
			t.Errorf("heard %v before, it is %q's", c.before, f.Report.Sat)
		}
		if f := id.judge(live(packet("SAT", "BEACON", "all is well"), 0, noon), "nameless"); f.Sat == nil {
			t.Error("the satellite's own beacon is nobody's")
		}
	}
}

func TestAFrameThatComesLateIsJudgedByItsStamp(t *testing.T) {
	id := newIdentifier(onePass{})
	late := func(info string, input int, stamp time.Time, delay time.Duration) string {
		h := live(packet("RS0ISS", "CQ", info), input, stamp)
		h.At = stamp.Add(delay)
		return id.judge(h, "iss").Withheld
	}
	parttest.Says(t, late(">before", 0, noon.Add(-40*time.Minute), 41*time.Minute), "below the horizon")
	parttest.Says(t, late(">twice", 0, noon, 0))
	parttest.Says(t, late(">twice", 1, noon, 20*time.Second), "another input")
	parttest.Says(t, late(">slow clock", 0, noon.Add(2*time.Minute), 0))
	parttest.Says(t, late(">slow clock", 1, noon.Add(time.Minute), time.Minute), "another input")
	parttest.Says(t, late(">during", 0, noon, 20*time.Minute))
}

func TestTheFirstCheckedCopyIsNoRepeat(t *testing.T) {
	id := newIdentifier(sky{elevationDeg: 30})
	for input, c := range []struct {
		check  telemetry.Check
		repeat bool
	}{
		{check: telemetry.CheckNone},
		{check: telemetry.CheckNone, repeat: true},
		{check: telemetry.CheckOK},
		{check: telemetry.CheckOK, repeat: true},
	} {
		h := live(p3.TelemetryBlock('A', make([]byte, p3.HalfBytes)), input, noon)
		h.Frame.Mode = telemetry.ModeP3
		h.Frame.Check = c.check
		if f := id.judge(h, "ao-40"); f.Repeat != c.repeat {
			t.Errorf("copy %d: repeat is %v", input, f.Repeat)
		}
	}
}

func TestWhetherALiveFrameIsKeptDoesNotDependOnTheSatellite(t *testing.T) {
	id := newIdentifier(sky{elevationDeg: 30})
	junk := bytes.Repeat([]byte{0x89, 0x01}, 300)
	badBlock := append([]byte("K "), junk[:p3.BlockBytes]...)
	for _, sat := range id.Catalog.All() {
		for _, content := range [][]byte{junk[:60], junk[:p3.BlockBytes+2], badBlock} {
			if f, err := id.Identify(live(content, 0, noon), sat); err != nil || f.Sat != nil {
				t.Errorf("on %s, %d bytes from a TNC are %q's: %v", sat.ID, len(content), f.Report.Sat, err)
			}
		}
		line := live(junk[:60], 0, noon)
		line.Frame.Check = telemetry.CheckNone
		if _, err := id.Identify(line, sat); err != nil {
			t.Errorf("on %s a hex line is refused: %v", sat.ID, err)
		}
	}
	damaged := live(badBlock, 0, noon)
	damaged.Frame.Check = telemetry.CheckNone
	if _, err := id.Identify(damaged, testenv.Must(id.Catalog.Find("qo-100"))); !errors.Is(err, p3.ErrCRC) {
		t.Errorf("a block that fails its only check gives %v", err)
	}
}
