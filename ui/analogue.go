package ui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

// analogueTab lists the measurements by subsystem, and plots the chosen one.
type analogueTab struct {
	*desk
	list
	filter filter
	// opened has the plot fill the tab.
	opened bool
	reach  view.Reach
	plot   fetched
}

// channel is a row: a reading, or else a series.
type channel struct {
	view.Reading
	series *view.Series
}

func (*analogueTab) title() string { return "Analogue" }

func (t *analogueTab) bindings() []binding {
	return append([]binding{
		t.move("channel", "choose a channel"),
		{keys: keys("enter"), hint: "details", help: "open or close its plot, raw count and equation", run: func(string) { t.opened = !t.opened }},
		{keys: keys("esc"), help: "close it, or clear the filter", run: func(string) {
			if !t.opened {
				t.filter = filter{}
			}
			t.opened = false
		}},
		{keys: keys("r"), hint: "reach", help: "plot this pass, a day or everything", run: func(string) { t.reach = (t.reach + 1) % (view.ReachAll + 1) }},
	}, t.filter.bindings(t.desk, &t.list)...)
}

// byGroup keeps the order in which groups first appear.
func byGroup(readings []view.Reading) []view.Reading {
	rank := map[string]int{}
	for _, r := range readings {
		rank[r.Group] = cmp.Or(rank[r.Group], len(rank)+1)
	}
	slices.SortStableFunc(readings, func(a, b view.Reading) int { return rank[a.Group] - rank[b.Group] })
	return readings
}

func (t *analogueTab) channels() (all []channel) {
	live := map[string]bool{}
	for _, r := range t.shot.Telemetry.Readings {
		live[r.ID] = true
	}
	// A statistic shows beside its live value, and has a row only while that is missing.
	for _, r := range byGroup(slices.DeleteFunc(slices.Clone(t.shot.Telemetry.Readings), func(r view.Reading) bool {
		return r.Class != telemetry.ClassAnalogue || live[r.Of] || !t.filter.matches(r.Label, r.Group, r.ID)
	})) {
		all = append(all, channel{Reading: r})
	}
	for i, s := range t.shot.Telemetry.Series {
		if t.filter.matches(s.Label, s.ID, "series") {
			all = append(all, channel{view.Reading{Value: telemetry.Value{Channel: &telemetry.Channel{Label: s.Label, Group: "Series"}}}, &t.shot.Telemetry.Series[i]})
		}
	}
	t.at = min(t.at, max(0, len(all)-1))
	return all
}

func (t *analogueTab) follow() {
	if all := t.channels(); len(all) > 0 && all[t.at].series == nil {
		c := view.ShowPlot{Channel: all[t.at].ID, Reach: t.reach}
		// A fast satellite must not make the logbook work at every frame.
		t.plot.want(t.desk, fmt.Sprint(c, t.shot.Sat.ID, all[t.at].At.Unix()/2), c)
	}
}

func (t *analogueTab) draw(a canvas.Area, s scene) {
	all := t.channels()
	switch {
	case len(all) == 0 && t.filter.words != "":
		s.Empty(s.Box(a, s.DataFrame, t.filter.title("Channels"), ""), "No channel matches. Esc clears the filter.")
		return
	case len(all) == 0:
		s.Empty(s.Box(a, s.DataFrame, "Channels", ""), s.noTelemetry())
		return
	case t.opened:
		t.drawChannel(a, s, all[t.at])
		return
	case a.W >= 120 && a.W < 190 && !s.small:
		var side canvas.Area
		a, side = a.Left(max(78, a.W*3/5))
		t.drawChannel(side, s, all[t.at])
	case a.H >= 30:
		var below canvas.Area
		a, below = a.Top(a.H * 3 / 5)
		t.drawChannel(below, s, all[t.at])
	}
	readings := make([]view.Reading, len(all))
	for i, c := range all {
		readings[i] = c.Reading
	}
	rows := s.newTable(readings, rangesOf(s.Telemetry.Readings))
	var lines []line
	shown := 0
	for i, c := range all {
		if i == 0 || c.Group != all[i-1].Group {
			lines = append(lines, s.heading(c.Group))
		}
		draw := rows.row(c.Reading)
		if c.series != nil {
			draw = rows.seriesRow(*c.series)
		}
		if i == t.at {
			shown = len(lines)
		}
		lines = append(lines, t.chosen(s, i, draw, func() { t.opened = true }))
	}
	t.list.follow(s.Box(a, s.DataFrame, t.filter.title("Channels"), fmt.Sprintf("%d of %d", t.at+1, len(all))), 90, lines, shown)
}

func (t table) seriesRow(s view.Series) line {
	return func(a canvas.Area) {
		a, when := a.Left(-4)
		when.Right(when.W, 0, age(t.Now.Sub(s.At)), t.Dim)
		a.Text(0, 0, s.Label, t.Plain)
		_, a = a.Left(a.Text(t.labelWidth, 0, fmt.Sprintf("%8d samples ", len(s.Samples)), t.Dim))
		var thinned []float32
		for x := range min(a.W, len(s.Samples)) {
			if v := s.Samples[x*len(s.Samples)/min(a.W, len(s.Samples))]; !math.IsNaN(v) {
				thinned = append(thinned, float32(v))
			}
		}
		t.Trend(a, thinned, 0)
	}
}

func (t *analogueTab) drawChannel(a canvas.Area, s scene, c channel) {
	if c.series != nil {
		drawSeries(a, s, *c.series)
		return
	}
	a = s.Box(a, s.DataFrame, c.Label, [...]string{"this pass", "a day", "everything"}[t.reach])
	y := s.facts(a, 0,
		[2]string{"Value", strings.Join(strings.Fields(fmt.Sprint(cmp.Or(c.Figure(), "no reading"), " ", c.Unit, " ", c.Text, " ", s.flagOf(c.Value).text)), " ") + ", " + s.ago(c.At)},
		[2]string{"Raw", fmt.Sprintf("%d in %s", c.Raw, c.ID)}, [2]string{"Equation", cmp.Or(c.Equation, "none")},
		[2]string{"On board", rangesOf(s.Telemetry.Readings).text(c.ID)}, [2]string{"Note", c.Note})
	_, a = a.Top(y + 1)
	samples := t.plot.Samples
	if len(samples) == 0 {
		s.Empty(a, "No measurements in this reach. Press r for a longer one.")
		return
	}
	first, length := samples[0].At, samples[len(samples)-1].At.Sub(samples[0].At)
	chart := widget.Chart{XLabel: func(x float64) string {
		return first.Add(time.Duration(x * 1e9)).In(s.zone).Format(map[bool]string{false: time.TimeOnly, true: "Jan 2 15:04"}[length > 20*time.Hour])
	}}
	// A file of frames with no times is plotted frame by frame.
	counted := s.Undated && s.Playback.Frames > 0
	for i, sample := range samples {
		if chart.Line = append(chart.Line, widget.Point{X: sample.At.Sub(first).Seconds(), Y: sample.Value}); counted {
			chart.Line[i].X, chart.XLabel = float64(i+1), wholeNumber
		}
	}
	chart.Cursor = &chart.Line[len(chart.Line)-1]
	s.Plot(a, chart)
}

func wholeNumber(x float64) string { return strconv.FormatFloat(x, 'f', 0, 64) }

func drawSeries(a canvas.Area, s scene, series view.Series) {
	a = s.Box(a, s.DataFrame, strings.TrimSuffix(series.Label+", "+series.Unit, ", "), s.ago(series.At))
	chart := widget.Chart{XLabel: wholeNumber}
	if strings.HasPrefix(series.XLabel, "mean anomaly") { // which begins again at each perigee
		chart.XLabel = func(x float64) string { return strconv.Itoa(int(x) % 256) }
	}
	for i, v := range series.Samples {
		chart.Line = append(chart.Line, widget.Point{X: series.XStart + float64(i)*series.XStep, Y: v})
	}
	a, caption := a.Top(-1)
	s.Plot(a, chart)
	caption.Centred(series.XLabel, s.Dim)
}
