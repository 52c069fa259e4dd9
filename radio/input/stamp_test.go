package input

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/kiss"
	"birdwatch/decode/telemetry"
)

func TestALiveFrameIsKeptWhateverItsStamp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const live, replay = telemetry.OriginLive, telemetry.OriginReplay
		now := time.Now()
		inKISS := func(ms int64) []byte {
			stamp := kiss.Append(nil, kiss.Timestamp, binary.BigEndian.AppendUint64(nil, uint64(ms)))
			return kiss.Append(stamp, kiss.Data, packet)
		}
		after := func(d time.Duration) []byte { return inKISS(now.Add(d).UnixMilli()) }
		inLine := func(stamp string) []byte { return fmt.Appendf(nil, "%s|%X\n", stamp, packet) }
		for name, c := range map[string]struct {
			content []byte
			age     time.Duration
			origin  telemetry.Origin
		}{
			"a moment ago":    {content: after(-2 * time.Second), age: 2 * time.Second, origin: live},
			"yesterday":       {content: after(-24 * time.Hour), age: 24 * time.Hour, origin: replay},
			"a fast clock":    {content: after(10 * time.Minute), origin: live},
			"tomorrow":        {content: after(24 * time.Hour), origin: replay},
			"zero":            {content: inKISS(0), origin: live},
			"negative":        {content: inKISS(-1), origin: live},
			"absurd":          {content: inKISS(math.MaxInt64), origin: live},
			"a line of now":   {content: inLine(now.UTC().Format(time.DateTime)), origin: live},
			"an old line":     {content: inLine("1999-12-31 00:00:00"), age: 24 * time.Hour, origin: replay},
			"an unset clock":  {content: inLine("1970-01-01 00:00:00"), origin: replay},
			"a future line":   {content: inLine("2150-01-01 00:00:00"), origin: replay},
			"an unclear line": {content: inLine("05/06/1999 12:00:00"), origin: replay},
			"no such day":     {content: inLine("1999-13-30 12:00:00"), origin: replay},
		} {
			var got collected
			in := testenv.Must(Parse("-", Options{Stdin: bytes.NewReader(c.content), StdinLive: true}))
			if err := in.Run(t.Context(), &got); err != nil || len(got.frames) != 1 {
				t.Errorf("%s: %d frames, skipping %q, %v", name, len(got.frames), got.skips, err)
				continue
			}
			f := got.frames[0]
			if now.Sub(f.Time) != c.age || f.Origin != c.origin || len(got.skips) > 0 {
				t.Errorf("%s: %s and %v old, skipping %q", name, f.Origin, now.Sub(f.Time), got.skips)
			}
		}
	})
}
