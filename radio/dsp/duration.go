package dsp

import "time"

// Duration returns how long some samples last. It does not overflow on a station that has run for years.
func Duration[N int | int64](samples N, rateHz int) time.Duration {
	count, rate := int64(samples), int64(rateHz)
	return time.Duration(count/rate)*time.Second + time.Duration(count%rate)*time.Second/time.Duration(rate)
}
