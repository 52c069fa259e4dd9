package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/hades"
	"birdwatch/decode/jas1"
	"birdwatch/decode/layout"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func decode(t *testing.T, sat string, data []byte) telemetry.Report {
	t.Helper()
	c := testenv.Must(New())
	expected, _ := c.Find(sat)
	r, err := c.Decode(telemetry.Frame{Bytes: data, Check: telemetry.CheckNone}, expected)
	if err != nil {
		t.Fatalf("%X: %v", data, err)
	}
	return r
}

func wantValues(t *testing.T, r telemetry.Report, tolerance float64, want map[string]float64) {
	t.Helper()
	for id, n := range want {
		if v, _ := r.Value(id); !v.HasNumber || math.Abs(v.Number-n) > tolerance {
			t.Errorf("%s %s: %s is %+v, want %g", r.Sat, r.Kind, id, v, n)
		}
	}
}

func TestEveryBuiltInFile(t *testing.T) {
	c := testenv.Must(New())
	for _, s := range c.All() {
		for _, name := range append([]string{s.ID, s.Name, strings.ToUpper(Key(s.ID))}, s.Aliases...) {
			if found, err := c.Find(name); found != s {
				t.Errorf("%q finds %v, %v", name, found, err)
			}
		}
		if s.About == "" || s.Status != StatusStudy && s.NORAD == 0 || s.Status == StatusReentered && s.Since == "" {
			t.Errorf("%s does not say what or how it is", s.ID)
		}
		for _, channel := range s.Channels() {
			if len([]rune(channel.Label)) > 36 {
				t.Errorf("%s: the label %q would be cut on the screen", s.ID, channel.Label)
			}
		}
	}
	_, err := c.Find("uresat-2")
	testenv.Refuses(t, err, "did you mean uresat-1")
}

func TestURESATAsTheOperatorsDecoder(t *testing.T) {
	var file struct {
		Vectors []struct {
			Hex                 string
			Expected, Corrected map[string]*float64
			Text                map[string]string `json:"expected_text"`
		}
	}
	testenv.ReadJSON(t, "hades/uresat_vectors.json", &file)
	for _, v := range file.Vectors {
		r := decode(t, "", testenv.Hex(t, v.Hex))
		maps.Copy(v.Expected, v.Corrected)
		for id, want := range v.Expected {
			if got, _ := r.Value(id); want == nil && got.HasNumber {
				t.Errorf("%s should have no reading, and is %g", id, got.Number)
			} else if want != nil && !regexp.MustCompile(`^[a-h][1-8]$`).MatchString(id) {
				wantValues(t, r, 0.01, map[string]float64{id: *want})
			}
		}
		for _, id := range []string{"callsign", "board", "last_move"} {
			if got, _ := r.Value(id); v.Text[id] != "" && got.Text != strings.TrimSpace(v.Text[id]) {
				t.Errorf("%s is %q, want %q", id, got.Text, v.Text[id])
			}
		}
	}
}

func TestRealPacketsOfTheFamily(t *testing.T) {
	var packets []struct {
		Satellite, Clear string
		Peer             []string `json:"peer_output"`
	}
	testenv.ReadJSON(t, "hades/family_packets.json", &packets)
	figure, compared := regexp.MustCompile(`^(\w+) : ([-+]?[\d.]+) (?:m[WVA]|degC|C|seconds|times|dB)\b`), 0
	for _, p := range packets {
		r := decode(t, "", testenv.Hex(t, p.Clear))
		if r.Sat != strings.ToLower(p.Satellite) || len(r.Values) == 0 {
			t.Errorf("a packet of %s is %s %s", p.Satellite, r.Sat, r.Kind)
		}
		for _, line := range p.Peer {
			m := figure.FindStringSubmatch(line)
			if _, ours := r.Value(append(m, "", "")[1]); ours && !strings.Contains(line, "estimation") {
				wantValues(t, r, 0.01, map[string]float64{m[1]: testenv.Must(strconv.ParseFloat(m[2], 64))})
				compared++
			}
		}
	}
	if compared < 200 {
		t.Errorf("only %d values were compared", compared)
	}
}

func realAO40(t *testing.T, letter byte) []byte {
	t.Helper()
	channels := append(testenv.Hex(t, string(testenv.ReadData(t, "phase3/ao40_2003-03-14_analogue.hex"))), make([]byte, 128)...)
	block := append(make([]byte, p3.HalfBytes), channels...)
	p3.SetClock(block, time.Date(2003, 3, 14, 23, 38, 21, 0, time.UTC))
	copy(block[0x1C0:], []byte{0xFE, 0x5F, 0xFE, 0x4F})
	copy(block[0x1AE:], []byte{50, 3, 2, 1})
	block[0x1D9], block[0x1ED], block[0x1FD] = 0xA2, 0x04, 0x64
	return p3.TelemetryBlock(letter, block[p3.HalfBytes:])
}

func TestAO40(t *testing.T) {
	r := decode(t, "", realAO40(t, 'A'))
	for _, row := range strings.Split(string(testenv.ReadData(t, "phase3/ao40_2003-03-14_analogue.tsv")), "\n")[1:129] {
		cells := strings.Split(row, "\t")
		v, found := r.Value(cells[0])
		if !found || (v.Flag == telemetry.FlagDead) != (cells[5] == "yes") || v.Flag.Alerts() {
			t.Errorf("%s is %+v", cells[0], v)
		}
		wantValues(t, r, 0.006, map[string]float64{cells[0]: testenv.Must(strconv.ParseFloat(cmp.Or(cells[3], cells[2]), 64))})
	}
	wantValues(t, r, 0.1, map[string]float64{"#1D9.5-7": 5, "#1D9.1": 1, "#1C0": 0, "#1C2": 986.8, "stopwatch0": 258*60 + 3.5, "#1FD.2": 1})
	for id, want := range map[string]telemetry.Flag{"#104": telemetry.FlagUnpowered, "#114": telemetry.FlagUnpowered, "#11B": telemetry.FlagUnpowered, "#1ED.2": telemetry.FlagAlarm, "#10B": ""} {
		if v, _ := r.Value(id); v.Flag != want {
			t.Errorf("%s is flagged %q, want %q", id, v.Flag, want)
		}
	}
	covered := 0
	for _, v := range r.Values {
		if v.Bits != nil {
			covered += v.Bits.High - v.Bits.Low + 1
		}
	}
	if covered != 128*8 || r.OnBoardTime.Day() != 14 {
		t.Errorf("%d digital bits, at %v", covered, r.OnBoardTime)
	}
	if fec := decode(t, "ao-40", realAO40(t, 'A')[p3.HalfBytes:]); !reflect.DeepEqual(fec.Values, r.Values) || fec.Text != r.Text {
		t.Errorf("the FEC payload differs: %q", fec.Text)
	}
}

func TestKindsOfPhase3Block(t *testing.T) {
	ao13 := testenv.ReadData(t, "phase3/O13_1.TLM")[:p3.BlockBytes]
	for want, block := range map[string][]byte{
		"ao-40 event event 0": realAO40(t, 'E'), "ao-13 telemetry  0": ao13, "ao-40 load  0": p3.Page("X G"), "ao-40 acknowledgement  0": p3.Page("OK"),
		"qo-100 bulletin l bulletin 0": p3.Page("L HI de Qatar-OSCAR 100 (DK0SB)"),
		"ao-40 whole-orbit data  164":  testenv.Hex(t, string(testenv.ReadData(t, "phase3/ao40_2003-03-14_wod.hex"))),
	} {
		r := decode(t, "ao-40", block)
		if got := fmt.Sprint(r.Sat, " ", r.Kind, " ", r.Role, " ", len(append(r.Series, telemetry.Series{})[0].Samples)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		if _, through := r.Value("#10B"); through && r.Sat != "ao-40" {
			t.Errorf("%s went through AO-40's tables", r.Sat)
		}
		if len(r.Series) > 0 && (r.Series[0].Unit != "A" || r.Series[0].XStart != 0x70 || math.Abs(r.Series[0].Samples[0]-0.5172) > 1e-9) {
			t.Errorf("the plot is %+v", r.Series[0])
		}
	}
}

func beacon(from, info string) []byte {
	return ax25.Beacon(testenv.Must(ax25.ParseAddress(from)), ax25.Address{Call: "BEACON"}, []byte(info))
}

// The frames and their reading are JE9PEL's, of 2000-04-18.
func TestFO29(t *testing.T) {
	wantValues(t, decode(t, "", beacon("8J1JCS", "JAS-2 '97/04/18 03:11:25\r9C 03 63 08 00 36 00 00 00 00\r00 00 46 9E AA 93 60 94 91 B0\rAA 52 A9 01 CA B8 BB BB B7 B8\r")), 0.06, map[string]float64{
		"solar_ma": 1441.2, "battery_ma": -118.4, "battery_v": 15.9, "battery_tap_v": 7, "bus_v": 17.3, "plus5_v": 5.1, "minus5_v": -4.9, "plus10_v": 10.1,
		"jta_mw": -91.6, "jtd_mw": 1296.8, "battery_c": 10.4, "structure1_c": 9.3, "jtd_on": 1, "jta_on": 0,
	})
	wantValues(t, decode(t, "", beacon("8J1JCS", "D5 02 00 09 00 00 A5 40 00 00\r\nD5 40 59 5F 26 A0 A4 81 85 82\r\n00 00 00 AA 83 B3 F7 00 00 00")), 0, map[string]float64{"spin_ms": 341.5, "sun_deg": 75.5})
}

func TestFO12IsRaw(t *testing.T) {
	r := decode(t, "", beacon("8J1JAS", string(jas1.Encode(time.Unix(6e8, 0), [jas1.Channels]int{0: 512, 27: 0xA1F, 39: 5}))))
	wantValues(t, r, 0, map[string]float64{"ch00": 512, "ch27": 0xA1F, "ch39": 5})
	if v, _ := r.Value("ch00"); v.Unit != "" || r.OnBoardTime.Unix() != 6e8 {
		t.Errorf("%+v at %v", v.Channel, r.OnBoardTime)
	}
}

// In eclipse the panels must give nothing, and the buses must be at their nominal voltages.
func TestAO73sRealFrameHangsTogether(t *testing.T) {
	r := decode(t, "ao-73", testenv.Hex(t, string(testenv.ReadData(t, "phase3/ao73.hex"))))
	wantValues(t, r, 0, map[string]float64{"frame_type": 9, "sequence": 2543, "eclipse": 1, "solar_ma": 0, "antenna3_deployed": 1})
	wantValues(t, r, 100, map[string]float64{"bus_3v3_mv": 3300, "bus_5v_mv": 5000, "battery_mv": 8200})
}

func TestFramesThatNoLayoutKnows(t *testing.T) {
	repeated := ax25.Frame{From: ax25.Address{Call: "N0CALL"}, To: ax25.Address{Call: "CQ"}, Via: []ax25.Hop{{Address: ax25.Address{Call: "RS0ISS"}, Done: true}}, Type: ax25.UI, PID: ax25.NoLayer3, Info: []byte(">hello")}
	for want, data := range map[string][]byte{
		"iss aprs N0CALL status: hello": repeated.Bytes(), " ax25 N0CALL>BEACON:hi": beacon("N0CALL", "hi"), " unknown 4F 4E 30 31 53 45 00 4F": []byte("ON01SE\x00O"),
	} {
		if r := decode(t, "", data); r.Sat+" "+r.Kind+" "+r.Summary != want {
			t.Errorf("got %s %s %s, want %s", r.Sat, r.Kind, r.Summary, want)
		}
	}
}

const userFile = `name = "Mine"
modes = ["bpsk1200"]
callsigns = ["N0CALL-5"]
[[frame]]
kind = "beacon"
fields = [
  { id = "volts", offset = 0, width = 16, order = "little", equation = "x/100", unit = "V", warn = [3, 4], alarm = [2, 5] },
  { id = "tilt", offset = 2, skip = 4, width = 12, signed = true },
  { id = "on", offset = 4, bit_names = ["A", "", "C"], names = { 1 = "on" } },
  { id = "ratio", offset = 5, type = "float" },
  { id = "run", offset = 9, count = 3, width = 4 },
]
`

func TestAUsersSatellite(t *testing.T) {
	c := testenv.Must(New(File{"Mine.toml", []byte(userFile)}))
	r := testenv.Must(c.Decode(telemetry.Frame{Bytes: beacon("N0CALL-5", "\xC2\x01\x0F\xFE\x04\x3F\xC0\x00\x00\x12\x30")}, nil))
	wantValues(t, r, 0, map[string]float64{"volts": 4.5, "tilt": -2, "on.0": 0, "on.2": 1, "ratio": 1.5})
	if r.Sat != "mine" || r.Values[0].Flag != telemetry.FlagWarn || !slices.Equal(r.Series[0].Samples, []float64{1, 2, 3}) {
		t.Errorf("got %+v", r)
	}
	if short := testenv.Must(c.Decode(telemetry.Frame{Bytes: beacon("N0CALL-5", "\xC2\x01")}, nil)); len(short.Values) > 0 || !strings.Contains(short.Summary, "needs 11 bytes") {
		t.Errorf("a short frame gave %+v", short)
	}
}

func TestMistakesNameFileLineAndRemedy(t *testing.T) {
	for _, c := range [][4]string{
		{"x/100", "x/volt", "mine.toml:7", "id of an earlier field"}, {"width = 12", "width = 99", "mine.toml:8", "1 to 32"}, {"bpsk1200", "bpsk", "mine.toml:2", "bpsk1200"},
		{"offset = 4", "ofset = 4", "mine.toml:9", "offset"}, {`"run"`, `"tilt"`, "mine.toml:11", "unlike every other"}, {"[3, 4]", "[4, 3]", "mine.toml:7", "lowest"},
		{"name =", "format = 2\nname =", "mine.toml:1", "upgrade"},
	} {
		_, err := New(File{"mine.toml", []byte(strings.Replace(userFile, c[0], c[1], 1))})
		testenv.Refuses(t, err, c[2], c[3])
	}
}

// recorded gives back the values of a report.
type recorded struct{ report telemetry.Report }

func (r recorded) Number(c *telemetry.Channel, _ int) (float64, bool) {
	v, _ := r.report.Value(c.ID)
	return v.Number, v.HasNumber
}

func (recorded) Text(*telemetry.Channel) string { return "" }

func TestEncodingIsTheInverseOfDecoding(t *testing.T) {
	all := slices.DeleteFunc(testenv.Must(New()).All(), func(s *Satellite) bool { return len(s.Layout) == 0 || s.ID == "fo-29" }) // whose spin period cannot be bisected
	rapid.Check(t, func(t *rapid.T) {
		frame := rapid.SampledFrom(rapid.SampledFrom(all).Draw(t, "satellite").Layout).Draw(t, "frame")
		var first, second telemetry.Report
		if err := frame.Decode(frame.Encode(recorded{randomReport(t, frame)}, 0), &first); err != nil {
			t.Fatal(err)
		}
		if err := frame.Decode(frame.Encode(recorded{first}, 0), &second); err != nil {
			t.Fatal(err)
		}
		for _, v := range first.Values {
			if again, _ := second.Value(v.ID); v.HasNumber && v.Class == telemetry.ClassAnalogue && v.Of == "" && again.Number != v.Number {
				t.Fatalf("%s was %g and is %g", v.ID, v.Number, again.Number)
			}
		}
	})
}

func randomReport(t *rapid.T, frame *layout.Frame) (r telemetry.Report) {
	if err := frame.Decode(rapid.SliceOfN(rapid.Byte(), 512, 512).Draw(t, "payload"), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func FuzzDecode(f *testing.F) {
	c := testenv.Must(New())
	for i, seed := range [][]byte{
		beacon("8J1JAS", "JAS-1 RA 89/01/05 10:40:00\r"), beacon("ATMO", "M123456$GPGGA"), beacon("RS0ISS", "`(_fn\"Oj/"), beacon("8J1JCS", "9C 03"), p3.Page("A  HI, THIS IS AMSAT OSCAR-40"),
		p3.WOD{Channel: 0x109, Interval: 1, Samples: []byte{1}}.Block('K', time.Time{}, time.Time{}), hades.Board{}.Packet(), p3.Split([2]byte{}, nil)[0], nil,
	} {
		f.Add(seed, uint8(i), uint8(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, sat, mode uint8) {
		modes, sats := append([]telemetry.Mode{""}, telemetry.Modes()...), append(c.All(), nil)
		r, err := c.Decode(telemetry.Frame{Bytes: data, Mode: modes[int(mode)%len(modes)]}, sats[int(sat)%len(sats)])
		if errors.Is(err, ErrDecoderFault) {
			t.Fatal(err)
		}
		shown := r.Summary + strings.ReplaceAll(r.Text, "\n", "")
		for _, v := range r.Values {
			if shown += v.Text; math.IsNaN(v.Number) || math.IsInf(v.Number, 0) {
				t.Errorf("%s is %g", v.ID, v.Number)
			}
		}
		if strings.ContainsFunc(shown, unicode.IsControl) || !utf8.ValidString(shown) {
			t.Errorf("it would show %q", shown)
		}
	})
}

func FuzzSatelliteFile(f *testing.F) {
	f.Add(userFile, []byte("\xC2\x01\x0F\xFE\x04\x3F\xC0\x00\x00\x12\x30"))
	f.Fuzz(func(t *testing.T, content string, payload []byte) {
		c, err := New(File{"mine.toml", []byte(content)})
		if err != nil {
			testenv.Refuses(t, err, "mine.toml")
			return
		}
		for _, frame := range testenv.Must(c.Find("mine")).Layout {
			var r telemetry.Report
			if frame.Decode(payload, &r) == nil && frame.Decode(frame.Encode(recorded{r}, 0), &r) != nil {
				t.Error("our own encoding is too short")
			}
		}
	})
}
