package timebase

import (
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/decode/telemetry"
)

func TestALiveClockIsTheTimeOfDayEvenWhenThatSteps(t *testing.T) {
	wall := time.Unix(1e9, 0)
	c := New(telemetry.OriginLive, func() time.Time { return wall })
	wall = wall.Add(-time.Hour)
	if !c.Now().Equal(wall) || !c.SkyNow().Equal(wall) || c.Undated() || !c.Live() {
		t.Errorf("it reads %v", c.Now())
	}
}

func TestAReplayHasTodaysSkyUntilItIsDated(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := New(telemetry.OriginReplay, time.Now)
		c.Playback.SetPaused(true)
		time.Sleep(time.Hour)
		if !c.Undated() || !c.SkyNow().Equal(time.Now()) || time.Since(c.Now()) != time.Hour {
			t.Errorf("undated, it reads %v under the sky of %v", c.Now(), c.SkyNow())
		}
		recorded := time.Unix(1e9, 0)
		c.Date(recorded)
		if c.Undated() || !c.SkyNow().Equal(recorded) || !c.Now().Equal(recorded) {
			t.Errorf("dated, it reads %v under the sky of %v", c.Now(), c.SkyNow())
		}
	})
}
