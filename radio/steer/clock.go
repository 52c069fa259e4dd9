package steer

import "time"

// clock tells the time during one step. It never goes back.
type clock func() time.Time

// stepClock keeps up with the targets' times where they run faster than the real clock.
type stepClock struct {
	ahead                time.Duration
	lastTarget, lastReal time.Time
}

func (c *stepClock) at(target time.Time) clock {
	if !c.lastTarget.IsZero() {
		c.ahead += max(0, target.Sub(c.lastTarget)-time.Since(c.lastReal))
	}
	c.lastTarget = target
	c.lastReal = time.Now()
	return func() time.Time { return time.Now().Add(c.ahead) }
}
