package ui

import (
	"cmp"
	"math"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// ranges holds the statistics of each channel, by its id.
type ranges map[string]map[telemetry.Statistic]view.Reading

func rangesOf(readings []view.Reading) ranges {
	all := ranges{}
	for _, r := range readings {
		if r.Of != "" && all[r.Of] == nil {
			all[r.Of] = map[telemetry.Statistic]view.Reading{}
		}
		if r.Of != "" {
			all[r.Of][r.Statistic] = r
		}
	}
	return all
}

// text reads like "3634…4209", with the mean between if there is one.
func (all ranges) text(id string) string {
	var parts []string
	for _, statistic := range []telemetry.Statistic{telemetry.StatisticMin, telemetry.StatisticMean, telemetry.StatisticMax} {
		if r, known := all[id][statistic]; known && r.HasNumber {
			parts = append(parts, r.Figure())
		}
	}
	return strings.Join(parts, "…")
}

// flagOf gives a flag as a word too, so that colour is never the only signal.
func (s scene) flagOf(v telemetry.Value) span {
	switch v.Flag {
	case telemetry.FlagAlarm:
		return span{"ALARM", s.Alarm}
	case telemetry.FlagWarn:
		return span{"warning", s.Warn}
	case "":
		return span{"", s.Plain}
	}
	return span{strings.ReplaceAll(string(v.Flag), "_", " "), s.Dim}
}

// table lays readings out in aligned columns.
type table struct {
	scene
	ranges ranges
	// labelWidth is that of the longest label.
	labelWidth int
}

func (s scene) newTable(readings []view.Reading, stats ranges) table {
	t := table{scene: s, ranges: stats}
	for _, r := range readings {
		t.labelWidth = max(t.labelWidth, canvas.Width(r.Label))
	}
	return t
}

// row shows a reading: label, value, unit, gauge, trend, range and age, as far as there is room.
func (t table) row(r view.Reading) line {
	return func(a canvas.Area) {
		const valueWidth, unitWidth, ageWidth, rangeWidth = 8, 5, 4, 17
		flag := t.flagOf(r.Value)
		label, rest := a.Left(min(t.labelWidth, a.W-valueWidth-unitWidth-ageWidth-6))
		label.Text(0, 0, r.Label, flag.style)
		rest, when := rest.Left(-ageWidth)
		when.Right(when.W, 0, age(t.Now.Sub(r.At)), t.Dim)
		if r.Text != "" && r.Unit == "" && r.Flag != telemetry.FlagDead {
			rest.Text(max(2, valueWidth-canvas.Width(r.Text)), 0, strings.TrimSpace(r.Text+" "+flag.text), flag.style.Strong())
			return
		}
		rest.Right(valueWidth, 0, cmp.Or(r.Figure(), "-"), flag.style.Strong())
		rest.Text(valueWidth+1, 0, r.Unit, t.Dim)
		if _, rest = rest.Left(valueWidth + unitWidth); len(t.ranges) > 0 && rest.W >= rangeWidth+14 {
			var stats canvas.Area
			rest, stats = rest.Left(-rangeWidth)
			stats.Right(stats.W, 0, t.ranges.text(r.ID), t.Dim)
		}
		t.meters(rest, r, flag)
	}
}

func (t table) meters(a canvas.Area, r view.Reading, flag span) {
	if !r.Measured() {
		a.Text(0, 0, cmp.Or(flag.text, "no reading"), t.Dim)
		return
	}
	gauge, trend := a.Left(min(24, max(min(a.W, 6), a.W/2)))
	span := r.GaugeMax - r.GaugeMin
	if trend = trend.Sub(1, 0, trend.W-1, 1); span > 0 {
		t.Gauge(gauge, (r.Number-r.GaugeMin)/span, flag.style)
	}
	switch {
	case flag.text != "" && trend.W < len(flag.text):
		a.Text(0, 0, flag.text, flag.style)
	case flag.text != "":
		trend.Text(0, 0, flag.text, flag.style)
	default:
		t.Trend(trend, r.Trend, max(span/40, 3*math.Pow10(-r.Decimals)))
	}
}

// noTelemetry says what would fill a panel of readings.
func (s scene) noTelemetry() string {
	if s.Sat.ID == "" {
		return "Telemetry appears here when a frame is heard. Press s to choose a satellite."
	}
	return "Telemetry appears here when " + s.Sat.Name + " sends some.\n" + s.Sat.About
}
