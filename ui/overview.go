package ui

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

// overviewTab is health at a glance.
type overviewTab struct {
	*desk
	path     fetched
	spectrum spectrum
}

func (*overviewTab) title() string       { return "Overview" }
func (*overviewTab) bindings() []binding { return nil }

func (o *overviewTab) follow() {
	o.spectrum.add(o.shot.Signal)
	if f, _ := forecast(o.shot); len(f.Passes) > 0 {
		c := view.ShowPass{Sat: f.Sat, AOS: f.Passes[0].AOS, LOS: f.Passes[0].LOS}
		o.path.want(o.desk, c, c)
	} else {
		o.path = fetched{}
	}
}

func (o *overviewTab) draw(a canvas.Area, s scene) {
	if s.small {
		o.drawHealth(a, s)
		return
	}
	if len(s.Telemetry.Readings) == 0 && len(s.Telemetry.Bulletins) > 0 && a.W < 110 { // a bulletin needs 64 columns
		top, rest := a.Top(10)
		o.drawHealth(top, s)
		left, right := rest.Left(-30)
		o.drawLower(left, s)
		drawNextPasses(right, s)
		return
	}
	left, right := a.Left(-max(30, min(46, a.W*3/10)))
	health, lower := left.Top(max(10, left.H*11/20))
	if a.W >= 150 && len(s.Telemetry.Readings) > 0 {
		var trends canvas.Area
		health, trends = health.Left(health.W * 11 / 20)
		drawTrends(trends, s)
	}
	o.drawHealth(health, s)
	o.drawLower(lower, s)

	sky, rest := right.Top(min(right.W/2, right.H-6))
	drawSky(sky, s, s.Sat.ID, o.path.Path)
	if passes := max(4, len(s.Sky.Forecasts)) + 2; rest.H >= passes+7 {
		var below canvas.Area
		rest, below = rest.Top(passes)
		drawSidePanel(below, s)
	}
	drawNextPasses(rest, s)
}

func drawSidePanel(a canvas.Area, s scene) {
	if s.Chess == nil || s.Chess.Placement == "" || a.H < 18 {
		drawPosition(a, s)
		return
	}
	position, chess := a.Top(-11)
	drawPosition(position, s)
	s.Board(s.Box(chess, s.Frame, "Chess", s.Chess.Status), widget.Board{Placement: s.Chess.Placement, Flipped: s.Chess.PlayBlack, LastMove: s.Chess.LastMove})
}

func (o *overviewTab) drawLower(a canvas.Area, s scene) {
	if s.Signal != nil {
		var strip canvas.Area
		strip, a = a.Top(max(4, a.H*2/5))
		inside := s.Box(strip, s.RadioFrame, "Signal", fmt.Sprintf("%.0f dBFS  %s", s.Signal.LevelDBFS, tally(s.Signal)))
		bars, state := inside.Top(-1)
		s.Bars(bars, o.spectrum.levels(bars.W))
		spans(state, 0, 2, lockSpans(s)...)
		if s.Signal.Advice != "" && len(s.Log.Entries) == 0 {
			s.Box(a, s.Warn, "Nothing decodes", "").Paragraph(0, s.Signal.Advice, s.Warn)
			return
		}
	}
	inside := s.Box(a, s.Frame, "Latest frames", "")
	entries := s.Log.Entries[max(0, len(s.Log.Entries)-inside.H):]
	for y, e := range entries {
		s.entryLine(e)(inside.Row(y))
	}
	if len(entries) == 0 {
		s.Empty(inside, "Frames appear here as they are heard.")
	}
}

// byUrgency puts alarms first, then the headline channels, and then the other measurements.
func byUrgency(readings []view.Reading) []view.Reading {
	rank := func(r view.Reading) int {
		return slices.Index([]bool{r.Flag == telemetry.FlagAlarm, r.Flag == telemetry.FlagWarn, r.Headline && r.Class == telemetry.ClassAnalogue, r.Headline,
			r.Class == telemetry.ClassAnalogue && r.Of == "" && r.Measured() && r.GaugeMax > r.GaugeMin}, true)
	}
	shown := slices.DeleteFunc(slices.Clone(readings), func(r view.Reading) bool { return rank(r) < 0 })
	if len(shown) == 0 {
		return readings
	}
	slices.SortStableFunc(shown, func(a, b view.Reading) int { return cmp.Compare(rank(a), rank(b)) })
	return shown
}

func (*overviewTab) drawHealth(a canvas.Area, s scene) {
	if len(s.Telemetry.Readings) == 0 && len(s.Telemetry.Bulletins) > 0 {
		pages := slices.SortedFunc(slices.Values(s.Telemetry.Bulletins), func(x, y view.Page) int { return y.At.Compare(x.At) })
		inside := s.Box(a, s.DataFrame, pageTitle(pages[0]), s.ago(pages[0].At))
		columns(inside, pageWidth, s.pageLines(pages, inside.W)[1:], 0)
		return
	}
	readings, newest, alerts := byUrgency(s.Telemetry.Readings), time.Time{}, 0
	for _, r := range readings {
		if r.At.After(newest) {
			newest = r.At
		}
		if r.Flag.Alerts() {
			alerts++
		}
	}
	if len(readings) == 0 {
		s.Empty(s.Box(a, s.DataFrame, "Health", ""), s.noTelemetry())
		return
	}
	note := "no alarms, " + s.ago(newest)
	if alerts > 0 {
		note = fmt.Sprintf("%d to look at, %s", alerts, s.ago(newest))
	}
	inside := s.Box(a, s.DataFrame, "Health", note)
	readings = readings[:min(len(readings), inside.H)]
	t := s.newTable(readings, nil)
	for y, r := range readings {
		t.row(r)(inside.Row(y))
	}
}

// drawTrends plots the first few channels.
func drawTrends(a canvas.Area, s scene) {
	readings := slices.DeleteFunc(slices.Clone(byUrgency(s.Telemetry.Readings)), func(r view.Reading) bool { return len(r.Trend) == 0 })
	count := min(len(readings), max(1, a.H/7))
	if count == 0 {
		s.Empty(s.Box(a, s.DataFrame, "Trends", ""), "Plots appear here as measurements arrive.")
	}
	for i := range count {
		var panel canvas.Area
		panel, a = a.Top(a.H / (count - i))
		r, chart := readings[i*len(readings[:min(len(readings), 2*count)])/count], widget.Chart{}
		for x, v := range r.Trend {
			chart.Line = append(chart.Line, widget.Point{X: float64(x), Y: float64(v)})
		}
		s.Plot(s.Box(panel, s.DataFrame, r.Label, r.Figure()+" "+r.Unit), chart)
	}
}

const noPlace = "Passes need your place: run birdwatch init, or give --at."

func drawNextPasses(a canvas.Area, s scene) {
	if a = s.Box(a, s.SkyFrame, "Next passes", s.Sky.Place); s.Sky.Place == "" {
		s.Empty(a, noPlace)
		return
	}
	y := 0
	for _, p := range schedule(s.Snapshot) {
		row := a.Row(y)
		when, style := p.countdown(s)
		row.Right(row.W, 0, p.height(), s.Plain)
		if p.Verdict != "" && !p.AlwaysUp {
			row.Text(10, 0, when, style)
		} else {
			row.Right(row.W-5, 0, when, style)
		}
		row.Sub(0, 0, 10, 1).Text(0, 0, p.Name, s.Plain)
		y++
	}
}
