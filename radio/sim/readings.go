package sim

import (
	"fmt"
	"hash/crc32"
	"math"
	"strings"
	"time"

	"birdwatch/decode/nmea"
	"birdwatch/decode/telemetry"
)

// readings invents plausible values for any layout. They follow sunlight and eclipse.
type readings struct {
	*Bird
	at time.Time
	// light is 1 in sunlight and 0 in eclipse; warmth and charge lag it.
	light, warmth, charge float64
	// given are the values that a script sets itself.
	given map[string]float64
}

func (b *Bird) readingsAt(at time.Time, given map[string]float64) readings {
	r := readings{Bird: b, at: at, warmth: 0.6, charge: 0.6, given: given}
	for minutes := 60; minutes >= 0; minutes -= 2 {
		if r.light = 0; b.look(at.Add(-time.Duration(minutes) * time.Minute)).Sunlit {
			r.light = 1
		}
		r.warmth += (r.light - r.warmth) / 7
		r.charge += (r.light - r.charge) / 15
	}
	return r
}

// trait is a number from 0 to 1 that is always the same for a channel.
func trait(id string) float64 { return float64(crc32.ChecksumIEEE([]byte(id))%1000) / 1000 }

// wave swings from -1 to 1, at a pace and phase of the channel's own.
func (r readings) wave(id string, about time.Duration) float64 {
	return math.Sin(2 * math.Pi * (r.at.Sub(r.origin).Seconds()/about.Seconds()/(0.7+trait(id)) + 7*trait(id)))
}

func (r readings) Number(c *telemetry.Channel, element int) (float64, bool) {
	id, side := c.ID, map[telemetry.Statistic]float64{telemetry.StatisticMin: -1, telemetry.StatisticMax: 1}[c.Statistic]
	if c.Of != "" {
		id, r.light, r.warmth, r.charge = c.Of, max(0, side), 0.5+side/2, 0.5+side/2
	}
	r.at = r.at.Add(time.Duration(element) * time.Minute)
	if v, known := r.given[id]; known {
		return v, true
	}
	if id == "ibat" && side != 0 {
		return 130 * side, true
	}
	if v, known := r.particular(id, element); known {
		return v, true
	}
	if c.Class != telemetry.ClassAnalogue || c.Group == "Propulsion" || c.Group == "Unassigned" || id == "tpe" {
		return 0, false
	}
	span, label := c.GaugeMax-c.GaugeMin, strings.ToLower(c.Label)
	outside := strings.Contains(label, "panel") || strings.Contains(label, "solar") || strings.Contains(label, "outside") || strings.Contains(label, "light")
	jitter := r.wave(id, 9*time.Minute) + r.rng.NormFloat64()/6
	switch {
	case c.Unit == "°C" && outside:
		return -22 + 10*trait(id) + 48*r.warmth + 2*jitter + 3*side, true
	case c.Unit == "°C":
		return 2 + 10*trait(id) + 14*r.warmth + 0.6*jitter + side, true
	case span == 0:
		return (30 + 100*trait(id)) * (1 + 0.2*jitter), true
	case outside:
		return c.GaugeMin + span*r.light*(0.45+0.25*jitter), true
	case c.Unit == "mV" || c.Unit == "V":
		return c.GaugeMin + span*(0.6+0.22*r.charge+0.008*jitter+0.02*side), true
	}
	return c.GaugeMin + span*(0.25+0.25*trait(id)+0.04*jitter+0.06*side), true
}

// particular gives the channels that a gauge says too little about.
func (r readings) particular(id string, element int) (float64, bool) {
	up := r.at.Sub(r.origin).Seconds() + 400_000
	current := 190*r.light*(1.15-r.charge) - 65 + 12*r.wave(id, 7*time.Minute)
	switch id {
	case "sclock", "sequence":
		return up, true
	case "uptime":
		return up / 60, true
	case "ibat":
		return -current - 20, true
	case "battery_ma":
		return 2 * current, true
	case "#106":
		return current / 30, true
	case "#100":
		return 2.6 + 0.1*r.wave(id, 20*time.Minute), true
	case "field_x", "field_y", "field_z":
		return 0.4 * r.wave(id, 4*time.Minute), true
	case "dose":
		channel := 128*r.given["part"] + float64(element)
		offPeak := (channel - 620) / 45
		mean := 900*math.Exp(-channel/160) + 260*math.Exp(-offPeak*offPeak) + 4
		return mean + math.Sqrt(mean)*r.rng.NormFloat64(), true
	case "eclipse":
		return 1 - r.light, true
	}
	v, known := steady[id]
	return v, known
}

// steady holds the states and settings that never change.
var steady = map[string]float64{
	"nrun": 12, "npayload": 41, "nwire": 29, "last_reset_cause": 5, "bate": 1, "antenna_deployed": 1, "messaging": 255, "ipl": 0, "variable": 2,
	"state": 1, "on.0": 1, "on.1": 1, "on.2": 1, "computer": 1, "packet_1200": 1, "jtd_on": 1, "spin_ms": 3400,
	// AO-40 with its S2 transmitter fed by the U and L1 receivers and the middle beacon.
	"#1C8.0": 1, "#1C9.0": 1, "#1CA.5": 1, "#18B.0": 1, "#1C7.0": 1, "#19F": 1, "#1C6.0": 1, "#194.4-5": 2, "#129": 253, "#1BF": 1,
	"#1F5.1": 1, "#1FD.2": 1, "#1FF.2": 1, "#1F5.2": 1, "#1F7.1": 0, "#1F6.3": 1, "#1E0": 2263,
	"#1F3.4-6": 1, "#1F5.4-6": 2, "#1F7.4-6": 3, "#1F9.4-6": 4, "#1FB.4-6": 5, "#1FD.4-6": 6, "#1FF.4-6": 7,
	"#1C0": 0, "#1C2": 0, "#1C4": 0, "#18C": 28, "#11B": -255, "#11D": -62, "#11E": -13, "#13A": 8, "#13B": 8,
}

func (r readings) Text(c *telemetry.Channel) string {
	if !strings.Contains(strings.ToUpper(c.Label), "GPS") {
		return "SIMULATED"
	}
	minutes := func(degrees float64) float64 { return 100*math.Floor(degrees) + 60*(degrees-math.Floor(degrees)) }
	return nmea.Sentence(fmt.Sprintf("GPGGA,%s,%07.2f,N,%08.2f,E,1,07,1.2,500000,M,,M,,", r.at.UTC().Format("150405"),
		minutes(41+40*r.wave("lat", 90*time.Minute)), minutes(90+80*r.wave("lon", 180*time.Minute))))
}
