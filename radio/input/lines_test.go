package input

import (
	"bytes"
	"encoding/hex"
	"io"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/kiss"
	"birdwatch/decode/telemetry"
)

func TestARealMonitorLogAndDump(t *testing.T) {
	log := testenv.Must(readFile(t, testenv.ReadData(t, "field/monitor.log")))
	if log.info.Format != string(formatMonitor) || len(log.frames) != 6 || log.frames[0].Check != telemetry.CheckNone {
		t.Errorf("%s: %v, skipping %q", log.info.Format, log.frames, log.skips)
	}
	dump := testenv.Must(readFile(t, testenv.ReadData(t, "field/numbered_dump.log")))
	if dump.info.Format != string(formatDump) || len(dump.frames) != 2 {
		t.Fatalf("%s: %v, skipping %q", dump.info.Format, dump.frames, dump.skips)
	}
	second := dump.frames[1]
	if len(second.Bytes) != 28 || !second.Time.Equal(time.Date(2026, 5, 17, 13, 29, 52, 640e6, time.UTC)) {
		t.Errorf("the second frame is %+v", second)
	}
}

func TestADumpOfAKISSStreamGivesItsFrames(t *testing.T) {
	stream := slices.Repeat(kiss.Append(nil, kiss.Data, packet), 2)
	got := testenv.Must(readFile(t, []byte(hex.Dump(stream))))
	if len(got.frames) != 2 || !bytes.Equal(got.frames[1].Bytes, packet) {
		t.Errorf("%v, skipping %q", got.frames, got.skips)
	}
}

func TestLiveTextIsNotHeldForTheNextLine(t *testing.T) {
	for _, text := range []string{
		"\x1b[38;2;0;192;0m[0.3] N0CALL>CQ:hello\n",
		"N0CALL>CQ: <<UI>>:\nhello\n",
		"2024-05-30 12:00:00|01020304050607\n",
		"0000: 01 02 03 04 05\n0005: 06 07\n",
	} {
		synctest.Test(t, func(t *testing.T) {
			from, to := io.Pipe()
			defer func() { _ = to.Close() }()
			var got collected
			go func() { _ = testenv.Must(Parse("-", Options{Stdin: from, StdinLive: true})).Run(t.Context(), &got) }()
			testenv.Must(io.WriteString(to, text))
			synctest.Wait()
			if len(got.frames) != 1 || got.info.Origin != telemetry.OriginLive {
				t.Errorf("%q gave %v", text, got.frames)
			}
		})
	}
}
