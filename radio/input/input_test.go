package input

import (
	"archive/zip"
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/crc"
	"birdwatch/decode/fec"
	"birdwatch/decode/hades"
	"birdwatch/decode/kiss"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

// collected is a sink that keeps everything.
type collected struct {
	mu      sync.Mutex
	info    Info
	frames  []telemetry.Frame
	skips   []string
	samples int
}

func (c *collected) Opened(info Info) { c.info = info }
func (*collected) Lost(error)         {}
func (c *collected) Skipped(s Skip) {
	c.skips = append(c.skips, strings.TrimSpace(s.Reason+" "+s.Where))
}

func (c *collected) Frame(f telemetry.Frame) { c.frames = append(c.frames, f) }

func (c *collected) Audio(chunk Chunk) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.samples += len(chunk.Samples)
}

func readFile(t *testing.T, content []byte) (*collected, error) {
	t.Helper()
	path, c := filepath.Join(t.TempDir(), "no-extension"), &collected{}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return c, testenv.Must(Parse(path, Options{})).Run(t.Context(), c)
}

var packet = testenv.Must(hades.Move{Call: "N0CALL", Squares: "c2c4"}.Packet())

func zipped(names []string, contents ...[]byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i, name := range names {
		testenv.Must(testenv.Must(w.Create(name)).Write(contents[i%len(contents)]))
	}
	_ = w.Close()
	return out.Bytes()
}

func TestFormatsAreToldByContent(t *testing.T) {
	block, sent := p3.Page("K TEST"), hades.OnAir(packet)
	var bits, inverted string
	for _, bit := range fec.Unpack(hades.Burst(packet, 8)) {
		bits, inverted = bits+string('0'+rune(bit)), inverted+string('1'-rune(bit))+" "
	}
	wide := []byte{0xFF, 0xFE}
	for _, r := range fmt.Sprintf("Frames\r\n% X\r\n", packet) {
		wide = append(wide, byte(r), 0)
	}
	for name, c := range map[string]struct {
		content []byte
		format  format
		want    []byte
	}{
		"hex":            {fmt.Appendf(nil, "\n%x", packet), formatHex, packet},
		"0x and commas":  {fmt.Appendf(nil, "\xEF\xBB\xBFD\xE9codage 2024\r%s\r", strings.ReplaceAll(fmt.Sprintf("% #x", packet), " ", ", ")), formatHex, packet},
		"UTF-16":         {wide, formatHex, packet},
		"SatNOGS":        {fmt.Appendf(nil, "2024-05-30 12:00:00|%X|N0CALL-JO32\r\n", packet), formatHex, packet},
		"bits":           {[]byte("Title\n" + bits[:50] + "\n" + bits[50:]), formatBits, sent},
		"inverted bits":  {[]byte(inverted), formatBits, sent},
		"KISS":           {kiss.Append([]byte("KISS ON\r\n"), kiss.Data, packet), formatKISS, packet},
		"archive":        {block, formatArchive, block},
		"514-byte":       {crc.Append(bytes.Clone(block)), formatRecords, block},
		"518-byte":       {slices.Concat(p3.SyncBytes(), crc.Append(bytes.Clone(block))), formatRecords, block},
		"zipped archive": {zipped([]string{"../A001123.TLM"}, block), formatArchive, block},
	} {
		got, err := readFile(t, c.content)
		if err != nil || got.info.Format != string(c.format) || len(got.frames) != 1 || !bytes.Equal(got.frames[0].Bytes, c.want) {
			t.Errorf("%s: %q, %d frames, %v, %v", name, got.info.Format, len(got.frames), got.skips, err)
		}
	}
	_, err := readFile(t, bytes.Repeat([]byte{0, 1, 2, 3, 250}, 99))
	testenv.Refuses(t, err, "no format")
}

func TestDatesThatASpreadsheetRewrote(t *testing.T) {
	got := testenv.Must(readFile(t, fmt.Appendf(nil, "2024/05/30\u00A012:00:09|%X\n05/06/2024 12:00:01|%[1]X\n45442.5|%[1]X\n", packet)))
	if len(got.frames) != 3 || !got.frames[0].Time.IsZero() || got.frames[2].Time.Day() != 30 || len(got.skips) != 2 {
		t.Fatalf("%v, skipping %q", got.frames, got.skips)
	}
	if !strings.Contains(got.skips[0], "two ways") || !strings.Contains(got.skips[1], "time is not written like") {
		t.Errorf("skipping %q", got.skips)
	}
}

func TestSkippedLinesAreReportedAndTimesPutInOrder(t *testing.T) {
	got := testenv.Must(readFile(t, fmt.Appendf(nil, "2024-05-30 12:00:09|%X\nnonsense\n2024-05-30 12:00:01|%[1]X\n2024-13-30 12:00:00|%[1]X\n", packet)))
	if len(got.frames) != 2 || got.frames[0].Time.Second() != 1 || fmt.Sprint(got.skips) != "[line that is not hex line 2 line with an impossible date line 4]" {
		t.Errorf("%v, skipping %q", got.frames, got.skips)
	}
}

func TestArchiveFlags(t *testing.T) {
	got := testenv.Must(readFile(t, testenv.ReadData(t, "phase3/ihu2_dblocks_damaged.raw")))
	if len(got.frames) != 5 || strings.Count(fmt.Sprint(got.skips), "CRC failed") != 3 {
		t.Errorf("%d frames, skipping %q", len(got.frames), got.skips)
	}
	unknown := p3.Page("K TEST")
	p3.Flag(unknown)
	if f := testenv.Must(readFile(t, unknown)).frames[0]; f.Check != telemetry.CheckNone || f.Bytes[0] != 'K' {
		t.Errorf("a block of unknown CRC is %s, %q", f.Check, f.Bytes[:2])
	}
}

func TestTooLargeAZipIsRefused(t *testing.T) {
	_, err := readFile(t, zipped(slices.Repeat([]string{"folder/"}, MaxZipFiles+1), nil))
	testenv.Refuses(t, err, "over the limits")
}

func TestStartTimesInNames(t *testing.T) {
	for name, zone := range map[string]*time.Location{
		"satnogs_7883687_2023-07-19T20-31-05.ogg": time.UTC, "/a/gqrx_20230719_203105_436888000.wav": time.UTC, "audio_436888000Hz_20-31-05_19-07-2023.wav": time.Local,
	} {
		if got := StartOf(name); !got.Equal(time.Date(2023, 7, 19, 20, 31, 5, 0, zone)) {
			t.Errorf("%s began at %v", name, got)
		}
	}
	if got := StartOf("pass-2023-07-19.wav"); !got.IsZero() {
		t.Errorf("a time was made up: %v", got)
	}
}

func TestSpecs(t *testing.T) {
	for spec, live := range map[string]bool{"audio": true, "audio:hw:1,0": true, "udp:7355": true, "kiss:COM3@9600": true, "KISS:[::1]:8001": true, "p3:/dev/ttyS0": true, `C:\pass.wav`: false} {
		if in, err := Parse(spec, Options{}); err != nil || in.Live != live {
			t.Errorf("%s: live %v, %v", spec, in.Live, err)
		}
	}
	for spec, phrase := range map[string]string{"udp:99999": "port", "kiss:/dev/ttyUSB0@fast": "@9600", "agw:localhost": "localhost:8001"} {
		_, err := Parse(spec, Options{})
		testenv.Refuses(t, err, phrase)
	}
}

func TestBareSamples(t *testing.T) {
	var piped collected
	if err := testenv.Must(Parse("-", Options{Stdin: iotest.HalfReader(bytes.NewReader(make([]byte, 9001))), RawRateHz: 8000})).Run(t.Context(), &piped); err != nil || piped.samples != 4500 || piped.info.RateHz != 8000 {
		t.Errorf("%d samples at %d, %v", piped.samples, piped.info.RateHz, err)
	}
	var sent collected
	port := testenv.FreePort(t)
	go func() { _ = testenv.Must(Parse("udp:"+port, Options{})).Run(t.Context(), &sent) }()
	conn := testenv.Must(net.Dial("udp", "127.0.0.1:"+port))
	testenv.Eventually(t, "a datagram of SDR++'s largest size", func() bool {
		_, _ = conn.Write(make([]byte, 12800))
		sent.mu.Lock()
		defer sent.mu.Unlock()
		return sent.samples > 0 && sent.samples%6400 == 0
	})
}

func TestAGW(t *testing.T) {
	server := testenv.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = server.Close() }()
	go func() {
		conn, request := testenv.Must(server.Accept()), make([]byte, 36)
		if _, _ = io.ReadFull(conn, request); request[4] == 'k' {
			_, _ = conn.Write(append(testenv.Hex(t, "000000004B000000 4F4E3032415A00000000 5A533153435300000000 0400000000000000"), 0, 1, 2, 3))
		}
		_ = conn.Close()
	}()
	var got collected
	if err := testenv.Must(Parse("agw:"+server.Addr().String(), Options{})).Run(t.Context(), &got); err != nil || len(got.frames) != 1 || !bytes.Equal(got.frames[0].Bytes, []byte{1, 2, 3}) || got.frames[0].Time.IsZero() {
		t.Errorf("got %v, %v", got.frames, err)
	}
}

func FuzzAGW(f *testing.F) {
	f.Add(append((&[36]byte{4: 'K', 28: 3})[:], 0, 1, 2))
	f.Fuzz(func(t *testing.T, data []byte) {
		var got collected
		_ = readAGW(bufio.NewReadWriter(bufio.NewReader(bytes.NewReader(data)), bufio.NewWriter(io.Discard)), frameSink{Sink: &got})
		for _, frame := range got.frames {
			if len(frame.Bytes) == 0 || !bytes.Contains(data, frame.Bytes) {
				t.Errorf("gave %+v", frame)
			}
		}
	})
}

func FuzzContent(f *testing.F) {
	for _, seed := range [][]byte{[]byte("2024-05-30 12:00:00|A74E3043414C4C2224"), []byte("0101010110111111001101"), p3.Page("K A"), kiss.Append(nil, 0, packet), []byte("1 cmd=0 len=2 AB")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var got collected
		if sniff(data) != formatAudio {
			_ = content{from: bufio.NewReader(bytes.NewReader(data)), out: frameSink{Sink: &got}}.read(t.Context(), data)
		}
		for _, frame := range got.frames {
			if len(frame.Bytes) == 0 || len(frame.Bytes) > kiss.MaxFrameBytes || frame.Check == "" {
				t.Errorf("gave %+v", frame)
			}
		}
	})
}

func TestInputsOfSamplesAreKnownBeforeTheyOpen(t *testing.T) {
	specs := map[string]bool{"audio": true, "udp:7355": true, "kiss:8001": false, "-": false, "a.wav": false}
	for spec, want := range specs {
		if got := testenv.Must(Parse(spec, Options{})).Audio; got != want {
			t.Errorf("%s: Audio is %v", spec, got)
		}
	}
}
