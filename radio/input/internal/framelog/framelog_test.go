package framelog

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/kiss"
	"birdwatch/decode/text"
)

type found struct {
	frames []Frame
	skips  []string
}

func (f *found) Frame(frame Frame) { f.frames = append(f.frames, frame) }

func (f *found) Skipped(reason string, line int) {
	f.skips = append(f.skips, fmt.Sprintf("%d: %s", line, reason))
}

func read(log string) *found {
	var got found
	r := NewReader(&got)
	for lines := text.NewLines(strings.NewReader(log)); lines.Scan(); {
		r.Line(lines.Text(), lines.Verbatim())
	}
	r.End()
	return &got
}

// shown gives each frame by a function, after its time if it has one, with " | " between them.
func (f *found) shown(show func([]byte) string) string {
	var parts []string
	for _, frame := range f.frames {
		part := show(frame.Bytes)
		if !frame.Time.IsZero() {
			part = frame.Time.Format(time.DateTime) + " " + part
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " | ")
}

func asMonitor(data []byte) string { return testenv.Must(ax25.Parse(data)).Monitor() }

func TestMonitorText(t *testing.T) {
	const (
		path  = "N0CALL-1>CQ,RS0ISS*,WIDE2-1"
		plain = path + ":hi: there"
		timed = "2020-10-13 12:34:56 " + plain
		words = "N0CALL-1 to CQ via RS0ISS* WIDE2-1"
	)
	for log, want := range map[string]string{
		plain:                                                 plain,
		"cmd:" + plain + "\ncmd:":                             plain,
		path + " <UI R>:hi: there":                            plain,
		path + " <<UI>>:\r\nhi: there\r\n":                    plain,
		path + "/1: <UI>:hi: there":                           plain,
		path + ": <UI>:\none\ntwo\n\nnoise\n" + plain:         path + ":one\ntwo | " + plain,
		path + ":\n" + plain:                                  path + " | " + plain,
		path + " [10/13/20 12:34:56]: <<UI>>:\nhi: there":     timed,
		path + " [03/04/26 12:34:56]: <UI>:\nhi: there":       plain,
		"2020-10-13 12:34:56 UTC: " + plain:                   timed,
		"2020-10-13 12:34:56 CEST: " + plain:                  plain,
		"20201013123456 : " + plain:                           timed,
		"[2020-10-13T14:34:56+02:00] " + plain:                timed,
		"2020-10-13 12:34:56\n" + plain + "\n" + plain:        timed + " | " + plain,
		"Log of 2020-10-13 12:34:56\n" + plain:                plain,
		"12:34:56R " + path + " Port=1 <UI C>:\nhi: there":    plain,
		"12:34:56 N0CALL-1>RS0ISS*>WIDE2-1>CQ <UI>:hi: there": plain,
		path + ",qAR,N0CALL-GW:hi: there":                     plain,

		"fm " + words + " ctl UI^ pid F0\nhi: there":                                               plain,
		"ax0: fm " + words + " ctl UIv pid=F0(Text) len 9\n0000  hi: \n0004  there":                plain,
		"1:Fm N0CALL-1 To CQ Via RS0ISS*,WIDE2-1 <UI R Pid=F0 Len=9> [12:34:56R] [+++]\nhi: there": plain,
		"fm " + words + " ctl UI pid F0\n0000  68 69 3a 20 74 68 65 72 65  | hi: there":            plain,

		"\x1b[38;2;0;192;0m[0.3] " + plain + "\nStatus Report, truck": plain,
		"[0 12:34:56] " + plain:                                    plain,
		"[0.1 2020-10-13 12:34:56] " + plain:                       timed,
		"[0] " + path + ":\nUnknown APRS Data Type":                path,
		"[0] " + path + ":<0x00>\x80é<0xff>":                       path + ":<0x00><0x80><0xc3><0xa9><0xff>",
		"[0] A>B:}" + plain + "\nThird Party\n" + plain:            "A>B:}" + plain,
		"[0L] " + plain + "\n[ig] " + plain + "\n[ig>tx] " + plain: "",
		"LONGCALL-AB>APRS,TCPIP*,qAC,T2:>hi":                       "",

		"[0] A>B:(I cmd, n(s)=2, n(r)=5, p=1, pid=0xf0)hi": "A>B <I S2 R5 P>:hi",
		"[0] SAT 1>GS-X20-3:hi\n[0] A>:hi":                 "SAT 1>GS-X20-3:hi | A>:hi",
		"[0] A>B:(UA res, f=1)":                            "A>B <UA F>",
		"A>B <I C P S2 R5>:hi":                             "A>B <I S2 R5 P>:hi",
		"A>B: <<I25>>:\nhi":                                "A>B <I S2 R5>:hi",
		"A>B: <<rr3>>:\nnoise":                             "A>B <RR R3>",
		"A>B <C>\nA>B <D>:":                                "A>B <SABM> | A>B <DISC>",
		"fm A to B ctl I52+ pid F0\nhi":                    "A>B <I S2 R5 P>:hi",
		"A>B:<b>:bold":                                     "A>B:<b>:bold",
	} {
		got := read(log)
		if got.shown(asMonitor) != want {
			t.Errorf("%q gave %q, skipping %q; want %q", log, got.shown(asMonitor), got.skips, want)
		}
	}
}

func TestHexInLinesAndRows(t *testing.T) {
	const (
		frame = "0102030461626364"
		timed = "2020-10-13 12:34:56 " + frame
		rows  = " 1 > 01 02 03 04 61\n 6 > 62 63 64\n"
	)
	for log, want := range map[string]string{
		rows + rows: frame + " | " + frame,
		"2020-10-13 12:34:56.6 UTC: [8 bytes]\nfrom A to B:\n" + rows + "....abcd\n____\n" + rows: timed + " | " + frame,
		"Frame 7 at 13 Oct 2020 12:34:56\n" + rows:                                                timed,
		"0000: 01 02 03 04 61 62 \n\n0006: 63 64  cd\n****\n" + frame:                             frame + " | " + frame,
		"0x0000:  0102 0304 6162  ....ab\n0x0006:  6364            cd":                            frame,
		"000  01 02 - 03 04\n004  61 62 - 63 64":                                                  frame,
		"0000: 01 02 03 04\n0008: 61 62 63 64\n000c: 61 62 63 64":                                 "",
		"0000: 01 02 03 04 05 06 07 08\n0008: 61 6x 63 64":                                        "",
		"0000: 01 02 03 04 05 06 07 08\n0008: 61 6":                                               "",

		"00 00 01 02 03 04 05\n00 07 01 02 03 04 05": "00000102030405 | 00070102030405",
		"0000 0102 0304 0506\n0006 0102 0304 0506":   "0000010203040506 | 0006010203040506",
		"00000000 01020304":                          "0000000001020304",
		"# 2020-10-13 12:34:56\n" + frame:            frame,
		"Time: 2020-10-13 12:34:56\n" + frame:        timed,
		"2020-10-13 12:34:56|lost\n" + frame:         frame,
		"2020-10-13 12:34:56," + frame + ",N0CALL":   timed,
		`"13.10.2020 12:34:56";"` + frame + `"`:      timed,
		"10/13/2020 12:34:56 PM\t" + frame:           timed,
		"13-Oct-20 12:34:56 " + frame:                timed,
		"2020-10-13|" + frame:                        frame,
	} {
		got := read(log)
		if got.shown(hex.EncodeToString) != want || want == "" && !slices.Contains(got.skips, "1: "+brokenDump) {
			t.Errorf("%q gave %q, skipping %q; want %q", log, got.shown(hex.EncodeToString), got.skips, want)
		}
	}
}

func TestAnAmbiguousDateIsReportedAndItsFrameKept(t *testing.T) {
	for _, log := range []string{
		"03/04/2026 12:00:00|01020304050607",
		"03/04/2026 12:00,01020304050607",
		"03.04.2026 12:00:00\n0000: 01 02 03 04 05 06 07",
		"N0CALL>CQ [03/04/26 12:00:00]:hi",
	} {
		got := read(log)
		kept := len(got.frames) == 1 && got.frames[0].Time.IsZero()
		if !kept || len(got.skips) != 1 || !strings.HasSuffix(got.skips[0], ambiguousTime) {
			t.Errorf("%q gave %v, skipping %q", log, got.frames, got.skips)
		}
	}
}

func TestSettleGivesAFrameAtOnceAndOnlyOnce(t *testing.T) {
	var got found
	r := NewReader(&got)
	beacon := ax25.Beacon(ax25.Address{Call: "A"}, ax25.Address{Call: "B"}, []byte("hi"))
	for _, line := range []string{"[0] A>B:hi", "------", fmt.Sprintf("  000:  % x", beacon), "------"} {
		r.Line(line, line)
		r.Settle()
		if len(got.frames) != 1 {
			t.Fatalf("%d frames after %q", len(got.frames), line)
		}
	}
}

// awkwardBytes look like hex, columns and gaps when a dump shows them as text.
func awkwardBytes(random *rand.Rand, size int) []byte {
	alphabet := []string{"0a ", "12 |><.-\x00\xff", "\x00"}[random.IntN(3)]
	data := make([]byte, size)
	for i := range data {
		data[i] = alphabet[random.IntN(len(alphabet))]
	}
	return data
}

func TestAnyFrameSurvivesItsText(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		info := awkwardBytes(random, 1+random.IntN(70))
		data := ax25.Beacon(ax25.Address{Call: "N0CALL", SSID: 3}, ax25.Address{Call: "CQ"}, info)
		for _, log := range []string{hex.Dump(data), "[0] " + asMonitor(data), fmt.Sprintf("% X", data)} {
			got := read(log + "\n")
			if len(got.frames) != 1 || !bytes.Equal(got.frames[0].Bytes, data) {
				t.Fatalf("%q gave %v, skipping %q", log, got.frames, got.skips)
			}
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add("0000000 0102 0304\n*\n0000013\n")
	f.Add("2020-10-13 12:34:56\n 1 > 01 02 03 04 61\n 6 > 62 63 64  bcd\n")
	f.Add("[0] A>B,C*:(I cmd, n(s)=2, n(r)=5, p=1, pid=0xf0)<0x0d>\nfm A to B ctl UI\nhi\nA>B: <<UI>>:\n")
	f.Add("03/04/2026 12:00|01020304050607\n1 cmd=0 len=7 01020304050607")
	f.Fuzz(func(t *testing.T, log string) {
		for _, frame := range read(log).frames {
			if len(frame.Bytes) < leastFrameBytes || len(frame.Bytes) > kiss.MaxFrameBytes {
				t.Errorf("gave %d bytes", len(frame.Bytes))
			}
		}
	})
}
