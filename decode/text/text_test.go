package text

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"
	"unicode/utf8"

	utf "golang.org/x/text/encoding/unicode"
)

func TestEverySavedFormReadsTheSame(t *testing.T) {
	const want = "25 °C – ok\n\nend\n"
	forms := []string{want, "\uFEFF" + want, "25 \xb0C \x96 ok\r\rend\r", "25 °C – ok\r\n\r\nend\r\n\x1a"}
	for _, order := range []utf.Endianness{utf.LittleEndian, utf.BigEndian} {
		for _, mark := range []utf.BOMPolicy{utf.UseBOM, utf.IgnoreBOM} {
			wide, err := utf.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(want, "\n", "\r\n"))
			if err != nil {
				t.Fatal(err)
			}
			forms = append(forms, wide)
		}
	}
	for _, form := range forms {
		streamed, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(form))))
		if got := Decode([]byte(form)); got != want || string(streamed) != want || err != nil {
			t.Errorf("%q: whole %q, streamed %q, %v", form, got, streamed, err)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte("a"), len(p))), nil }

func TestEndlessLineIsRefused(t *testing.T) {
	lines := NewLines(io.MultiReader(strings.NewReader("one\r"), endless{}))
	if !lines.Scan() || lines.Text() != "one" || lines.Number() != 1 {
		t.Fatalf("first line %q", lines.Text())
	}
	for range 2 {
		if lines.Scan() || !errors.Is(lines.Err(), ErrLineTooLong) || !strings.HasPrefix(lines.Err().Error(), "line 2 ") {
			t.Fatalf("got %v", lines.Err())
		}
	}
}

func TestParseHex(t *testing.T) {
	for _, s := range []string{"0aff10", "0A FF 10", " 0x0a, 0XFF,0x10, ", "0xa;0xff10", "0aFF\t10"} {
		if got, err := ParseHex(s); err != nil || string(got) != "\x0a\xff\x10" {
			t.Errorf("%q: %x, %v", s, got, err)
		}
	}
	for _, s := range []string{"", " ,", "0af", "0a f", "0x", "Frames heard", "2024-01-01"} {
		if got, err := ParseHex(s); err == nil {
			t.Errorf("%q read as %x", s, got)
		}
	}
}

func TestClean(t *testing.T) {
	const dirty = "a\x1b[2J\u009b\u202eb\x9b\tc\r\nd\x7f°"
	if got := Clean(dirty); got != "a[2Jb\uFFFD c  d°" {
		t.Errorf("Clean: %q", got)
	}
	if got := CleanLines(dirty); got != "a[2Jb\uFFFD c\nd°" {
		t.Errorf("CleanLines: %q", got)
	}
}

func TestNearest(t *testing.T) {
	choices := []string{"callsign", "lead_in_ms", "port", "unit"}
	for word, want := range map[string]string{"Calsign": "callsign", "lead": "lead_in_ms", "prot": "port", "units": "unit", "zebra": ""} {
		if got := Nearest(word, choices); got != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}

func FuzzText(f *testing.F) {
	f.Add([]byte("\xff\xfe0\x00a\x00\r\x00"))
	f.Add([]byte("0x1, ff\xe2\x80"))
	f.Fuzz(func(t *testing.T, data []byte) {
		decoded := Decode(data)
		if !utf8.ValidString(decoded) || strings.Contains(decoded, "\r") {
			t.Fatalf("decoded to %q", decoded)
		}
		if streamed, err := io.ReadAll(NewReader(bytes.NewReader(data))); err != nil || string(streamed) != decoded {
			t.Fatalf("streamed %q, %v; whole %q", streamed, err, decoded)
		}
		if clean := Clean(string(data)); !utf8.ValidString(clean) || strings.ContainsFunc(clean, unicode.IsControl) {
			t.Fatalf("cleaned to %q", clean)
		}
		if got, err := ParseHex(decoded); (err == nil) == (len(got) == 0) {
			t.Fatalf("hex %x with error %v", got, err)
		}
	})
}
