package export_test

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"strings"
	"testing"
	"time"
	"unicode"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/export"
)

func powerReport() telemetry.Report {
	return telemetry.Report{
		Frame: telemetry.Frame{
			Bytes: []byte{0x17, 0xC0, 0xDB}, Mode: telemetry.ModeHADES50, Check: telemetry.CheckOK, Origin: telemetry.OriginReplay,
			Time:   time.Date(2020, 1, 1, 1, 0, 0, 0, time.FixedZone("", 3600)),
			Signal: &telemetry.Signal{Offset: 1250 * time.Millisecond, CarrierHz: 1500, EbN0DB: 12.34, HasEbN0: true},
		},
		Sat: "uresat-1", Kind: "power", Text: "two\nlines",
		Values: []telemetry.Value{
			{Channel: &telemetry.Channel{ID: "vbat", Label: "Battery", Group: "Power", Unit: "V", Decimals: 2}, Raw: 31, Number: 3.1, HasNumber: true, Flag: telemetry.FlagAlarm},
			{Channel: &telemetry.Channel{ID: "mote", Label: "Transponder", Group: "Radio"}, HasNumber: true, Text: "off"},
			{Channel: &telemetry.Channel{ID: "i", Label: "Panel current", Group: "Power", Unit: "mA"}, Raw: 255, Flag: telemetry.FlagDead},
		},
		Series: []telemetry.Series{{ID: "rad", Label: "Radiometer", Samples: []float64{1.5, math.NaN(), -2}}},
	}
}

func jsonOf(t *testing.T, r telemetry.Report, file string) string {
	t.Helper()
	var out strings.Builder
	if err := export.NewJSON(&out).Write(r, file); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJSONLine(t *testing.T) {
	const want = `{"time":"2020-01-01T00:00:00.000Z","offset_s":1.250,"sat":"uresat-1","mode":"hades50","kind":"power",` +
		`"check":"ok","origin":"replay","carrier_hz":1500.0,"ebn0_db":12.3,"hex":"17c0db","text":"two\nlines","values":{` +
		`"vbat":{"raw":31,"value":3.1,"unit":"V","flag":"alarm"},"mote":{"raw":0,"value":0,"text":"off"},` +
		`"i":{"raw":255,"unit":"mA","flag":"dead"}},"series":{"rad":[1.5,null,-2]},"file":"dump.bin"}` + "\n"
	if got := jsonOf(t, powerReport(), "dump.bin"); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestJSONLeavesOutWhatIsNotKnown(t *testing.T) {
	for field, change := range map[string]func(*telemetry.Frame){
		`"time"`:     func(f *telemetry.Frame) { f.Time = time.Time{} },
		`"offset_s"`: func(f *telemetry.Frame) { f.Origin = telemetry.OriginLive },
		`"ebn0_db"`:  func(f *telemetry.Frame) { f.Signal.EbN0DB = math.Inf(1) },
		`"hex"`:      func(f *telemetry.Frame) { f.Mode = telemetry.ModeRobot36 },
	} {
		r := powerReport()
		change(&r.Frame)
		if got := jsonOf(t, r, ""); strings.Contains(got, field) || !json.Valid([]byte(got)) {
			t.Errorf("want valid JSON without %s, got %s", field, got)
		}
	}
}

func TestJSONMarksSimulatedFrames(t *testing.T) {
	r := powerReport()
	r.Frame.Origin = telemetry.OriginSimulated
	if got := jsonOf(t, r, ""); !strings.Contains(got, `"origin":"simulated","simulated":true`) {
		t.Errorf("no mark in %s", got)
	}
}

func FuzzJSONReadsBack(f *testing.F) {
	f.Add("a\"\\\x1b[2J\u009b\xff°{", 0.1*3)
	f.Add("", 1e300)
	f.Fuzz(func(t *testing.T, text string, sample float64) {
		line := jsonOf(t, telemetry.Report{Text: text, Series: []telemetry.Series{{ID: text, Samples: []float64{sample}}}}, "")
		var got struct{ Text string }
		if err := json.Unmarshal([]byte(line), &got); err != nil || got.Text != string([]rune(text)) {
			t.Fatalf("%s read back as %q, %v", line, got.Text, err)
		}
		if strings.ContainsFunc(strings.TrimSuffix(line, "\n"), unicode.IsControl) {
			t.Fatalf("control character in %q", line)
		}
	})
}

func BenchmarkJSON(b *testing.B) {
	r, w := powerReport(), export.NewJSON(io.Discard)
	r.Frame.Bytes = bytes.Repeat([]byte{1}, 512)
	for len(r.Values) < 300 {
		r.Values = append(r.Values, r.Values[0])
	}
	b.ReportAllocs()
	for b.Loop() {
		if err := w.Write(r, ""); err != nil {
			b.Fatal(err)
		}
	}
}
