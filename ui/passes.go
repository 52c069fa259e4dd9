package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

// passesTab is what will rise, and how the chosen pass will go.
type passesTab struct {
	*desk
	list
	path fetched
}

// coming is a pass, or a satellite that has a verdict instead.
type coming struct {
	view.Forecast
	view.Pass
}

// schedule puts passes in order of time, after what is always up and before what has none.
func schedule(s *view.Snapshot) (all []coming) {
	for _, f := range s.Sky.Forecasts {
		for _, p := range f.Passes {
			all = append(all, coming{f, p})
		}
		if len(f.Passes) == 0 {
			all = append(all, coming{Forecast: f})
		}
	}
	rank := func(c coming) int64 {
		switch {
		case c.Sat == s.Sat.ID && (c.Verdict != "" || c.AOS.Before(s.SkyNow)):
			return -1
		case c.Verdict != "" && !c.AlwaysUp:
			return 1 << 60
		}
		return max(0, c.AOS.Unix())
	}
	slices.SortStableFunc(all, func(a, b coming) int { return cmp.Compare(rank(a), rank(b)) })
	return all
}

func (c coming) countdown(s scene) (string, canvas.Style) {
	switch {
	case c.AlwaysUp:
		return c.Verdict, s.Good
	case c.Verdict != "":
		return c.Verdict, s.Dim
	case c.AOS.After(s.SkyNow):
		return countdown(c.AOS.Sub(s.SkyNow)), s.Accent
	}
	return "▲ now", s.Good.Strong()
}

func (c coming) height() string {
	if c.Verdict != "" && !c.AlwaysUp {
		return ""
	}
	return fmt.Sprintf("%.0f°", c.MaxElevationDeg+c.ElevationDeg) // one of the two is 0
}

func (*passesTab) title() string { return "Passes" }

func (t *passesTab) bindings() []binding {
	engage := func(device view.Device, state func() *view.Steering) func(string) {
		return func(string) { t.do(view.Engage{Device: device, Engaged: state() == nil || !state().Engaged}, nil) }
	}
	noRadio := func() bool { return t.shot.Radio == nil }
	return []binding{
		t.move("pass", "choose a pass"),
		{keys: keys("enter"), hint: "listen", help: "listen for its satellite", run: func(string) { t.listen() }},
		{keys: keys("r"), hint: "radio", help: "engage or release the radio", hidden: noRadio,
			run: engage(view.DeviceRadio, func() *view.Steering { return t.shot.Radio })},
		{keys: keys("d"), hint: "dial", help: "ignore the radio's dial, or heed it again", hidden: noRadio,
			run: func(string) { t.do(view.IgnoreDial{Ignore: noRadio() || !t.shot.Radio.DialIgnored}, nil) }},
		{keys: keys("c"), hint: "clear", help: "clear this satellite's tuning correction", hidden: noRadio,
			run: func(string) { t.do(view.ClearCorrection{}, nil) }},
		{keys: keys("a"), hint: "antenna", help: "engage or release the rotator", hidden: func() bool { return t.shot.Rotator == nil },
			run: engage(view.DeviceRotator, func() *view.Steering { return t.shot.Rotator })},
	}
}

func (t *passesTab) selected() coming {
	all := schedule(t.shot)
	t.at = min(t.at, max(0, len(all)-1))
	return append(all, coming{})[t.at]
}

func (t *passesTab) listen() {
	if sat := t.selected().Sat; sat != "" {
		t.do(view.Choose{Sat: sat}, func(view.Reply) {
			t.at = max(0, slices.IndexFunc(schedule(t.shot), func(c coming) bool { return c.Sat == sat }))
		})
	}
}

func (t *passesTab) follow() {
	p := t.selected()
	if p.AOS.IsZero() {
		t.path = fetched{}
		return
	}
	c := view.ShowPass{Sat: p.Sat, AOS: p.AOS, LOS: p.LOS}
	t.path.want(t.desk, fmt.Sprint(c, t.uptime.Truncate(2*time.Second)), c) // again now and then, for the frames heard
}

func (t *passesTab) draw(a canvas.Area, s scene) {
	if s.Sky.Place == "" {
		s.Empty(s.Box(a, s.SkyFrame, "Passes", ""), noPlace)
		return
	}
	if s.small {
		t.drawList(a, s)
		return
	}
	left, right := a.Left(-max(30, min(56, a.W*3/10)))
	sky, position := right.Top(min(right.W/2, right.H-9))
	drawSky(sky, s, t.selected().Sat, t.path.Path)
	if position.H > 14 {
		var past canvas.Area
		position, past = position.Top(10)
		drawSummaries(s.Box(past, s.SkyFrame, "Past passes", ""), s)
	}
	drawPosition(position, s)

	upper, curves := left.Top(-max(6, left.H*2/5-2))
	passes, timeline := upper.Top(-min(len(s.Sky.Forecasts)+2, upper.H/2-1))
	t.drawList(passes, s)
	drawTimeline(timeline, s)
	t.drawCurves(curves, s)
}

func (t *passesTab) drawList(a canvas.Area, s scene) {
	a = s.Box(a, s.SkyFrame, "Passes", "from "+s.Sky.Place+", "+s.SkyNow.In(s.zone).Format("MST"))
	const layout = "%-9.9s %9s %8s %8s %4s"
	head := fmt.Sprintf(layout+"  %-8s %-9s  %s", "", "in", "AOS", "for", "max", "LOS", "bearings", "elements")
	a.Text(0, 0, head[:min(len(head), map[bool]int{false: 42, true: len(head)}[a.W >= 74])], s.Dim)
	var lines []line
	for i, p := range schedule(s.Snapshot) {
		lines = append(lines, t.chosen(s, i, func(row canvas.Area) {
			when, style := p.countdown(s)
			if p.Verdict != "" {
				row.Text(0, 0, fmt.Sprintf(layout, p.Name, "", "", "", p.height()), s.Plain)
			} else if x := row.Text(0, 0, fmt.Sprintf(layout, p.Name, "", s.clock(p.AOS), countdown(p.LOS.Sub(p.AOS)), p.height()), s.Plain); row.W >= 74 {
				row.Text(x+2, 0, fmt.Sprintf("%s %3.0f°→%3.0f°  %s", s.clock(p.LOS), p.AOSAzimuthDeg, p.LOSAzimuthDeg, s.elementsAge(p.Forecast)), s.Dim)
			}
			row.Text(10, 0, fmt.Sprintf("%9s", when), style)
		}, t.listen))
	}
	_, a = a.Top(1)
	t.list.follow(a, a.W, lines, t.at)
}

func (s scene) elementsAge(f view.Forecast) string {
	switch {
	case f.ElementsEpoch.IsZero():
		return ""
	case f.ElementsEpoch.After(s.SkyNow):
		return age(f.ElementsEpoch.Sub(s.SkyNow)) + " ahead"
	case f.ElementsOld:
		return age(s.SkyNow.Sub(f.ElementsEpoch).Abs()) + " OLD"
	}
	return age(s.SkyNow.Sub(f.ElementsEpoch).Abs()) + " old"
}

func drawTimeline(box canvas.Area, s scene) {
	const day, nameWidth = 24 * time.Hour, 10
	names, field := s.Box(box, s.SkyFrame, "Next 24 hours", "").Left(nameWidth)
	column := func(t time.Time) int { return int(float64(field.W) * float64(t.Sub(s.SkyNow)) / float64(day)) }
	for y, f := range s.Sky.Forecasts {
		names.Text(0, y, f.Name, s.Plain)
		if field.Row(y).Fill('·', s.Faint); f.AlwaysUp {
			field.Row(y).Fill('▄', s.Ramp(f.ElevationDeg/90))
		}
		for _, p := range f.Passes {
			for x := max(0, column(p.AOS)); x <= column(p.LOS); x++ {
				field.Set(x, y, []rune("▂▄▆▇")[max(0, min(3, int(p.MaxElevationDeg/18)))], s.Ramp(0.3+p.MaxElevationDeg/90))
			}
		}
	}
	axis, hours := box.Sub(2+nameWidth, box.H-1, field.W, 1), 1+7*24/max(1, field.W)
	for t := s.SkyNow.Truncate(time.Hour).Add(time.Hour); column(t) < field.W-2; t = t.Add(time.Hour) {
		if hour := t.In(s.zone).Hour(); hour%hours == 0 {
			axis.Text(column(t), 0, fmt.Sprintf("%02d", hour), s.Dim)
		}
	}
}

func (t *passesTab) drawCurves(a canvas.Area, s scene) {
	path := t.path.Path
	if path == nil || len(path.Positions) == 0 {
		s.Empty(s.Box(a, s.SkyFrame, "Along the pass", ""), "Elevation, Doppler and link margin appear here for a satellite that rises and sets.")
		return
	}
	start := path.Positions[0].At
	chart := func(of func(view.Position) float64) (c widget.Chart) {
		for _, p := range path.Positions {
			c.Line = append(c.Line, widget.Point{X: p.At.Sub(start).Seconds(), Y: of(p)})
		}
		if p := s.Position; p != nil && t.selected().Sat == s.Sat.ID {
			c.Cursor = &widget.Point{X: p.At.Sub(start).Seconds(), Y: of(*p)}
		}
		if a.H > 8 {
			c.XLabel = func(x float64) string { return s.clock(start.Add(time.Duration(x * 1e9)))[:5] }
		}
		return c
	}
	first, rest := a.Left(a.W * 3 / 10)
	second, third := rest.Left(a.W * 3 / 10)
	s.Plot(s.Box(first, s.SkyFrame, "Elevation", "°"), chart(func(p view.Position) float64 { return p.ElevationDeg }))
	s.Plot(s.Box(second, s.SkyFrame, "Doppler", "kHz"), chart(func(p view.Position) float64 { return p.DopplerHz / 1000 }))

	// With a budget the curve is the margin, and what was measured is put on the same scale.
	link, title, required := chart(func(p view.Position) float64 { return p.MarginDB }), "Margin", path.Positions[0].EbN0DB-path.Positions[0].MarginDB
	if path.NoLink != "" {
		link.Line, link.Cursor, title = nil, nil, "Eb/N0"
	}
	for _, m := range path.Measured {
		link.Marks = append(link.Marks, widget.Point{X: m.At.Sub(start).Seconds(), Y: m.Value - required})
	}
	if third = s.Box(third, s.SkyFrame, title, "× heard"); len(link.Line)+len(link.Marks) == 0 {
		s.Empty(third, "No link figures are published.")
		return
	}
	s.Plot(third, link)
}

func drawSky(a canvas.Area, s scene, sat string, path *view.Path) {
	if a = s.Box(a, s.SkyFrame, "Sky", "▲ AOS ▼ LOS"); s.Sky.Place == "" {
		s.Empty(a, noPlace)
		return
	}
	var track []widget.Direction
	for i := 0; path != nil && i < len(path.Positions); i++ {
		track = append(track, widget.Direction{AzimuthDeg: path.Positions[i].AzimuthDeg, ElevationDeg: path.Positions[i].ElevationDeg})
	}
	var now *widget.Direction
	if p := s.Position; p != nil && sat == s.Sat.ID && (len(track) == 0 || !p.At.Before(path.Positions[0].At)) {
		now = &widget.Direction{AzimuthDeg: p.AzimuthDeg, ElevationDeg: p.ElevationDeg}
	}
	s.Polar(a, track, now)
}

func drawPosition(a canvas.Area, s scene) {
	f, _ := forecast(s.Snapshot)
	steering := func(d *view.Steering) string {
		if d == nil {
			return ""
		}
		words := strings.TrimSuffix(d.Doing+", "+d.Setting, ", ")
		if d.DialIgnored {
			words += ", dial ignored"
		}
		return words
	}
	facts := [][2]string{{"Radio", steering(s.Radio)}, {"Rotator", steering(s.Rotator)}, {"Status", s.Sat.Status}}
	if p := s.Position; p != nil {
		facts[2] = [2]string{"Range", fmt.Sprintf("%.0f km %+.1f km/s", p.RangeKm, p.RangeRateKmS)}
		facts = append(facts, [2]string{"Light", map[bool]string{true: "sunlit", false: "in eclipse"}[p.Sunlit]})
		if p.HasMeanAnomaly {
			facts = append(facts, [2]string{"MA", fmt.Sprintf("%d/256", p.MeanAnomaly256)})
		}
		if p.HasLink && p.ElevationDeg >= 0 {
			facts = append(facts, [2]string{"Eb/N0", fmt.Sprintf("%.1f dB expected", p.EbN0DB)})
		}
	}
	if s.Signal != nil && s.Signal.Modem.HasEbN0 {
		facts = append(facts, [2]string{"Heard", fmt.Sprintf("%.1f dB", s.Signal.Modem.EbN0DB)})
	}
	facts = append(facts, [2]string{"Elements", s.elementsAge(f)})
	if s.Sat.DownlinkHz != 0 {
		facts = append(facts, [2]string{"Downlink", fmt.Sprintf("%.3f MHz", float64(s.Sat.DownlinkHz)/1e6)})
	}
	if a = s.Box(a, s.SkyFrame, "Now", s.Sat.Name); s.facts(a, 0, facts...) == 0 {
		s.Empty(a, "Press s to choose a satellite.")
	}
}

func drawSummaries(a canvas.Area, s scene) {
	y := 0
	for _, p := range s.Sky.Summaries {
		text := fmt.Sprintf("%s %s: %d frames", p.AOS.In(s.zone).Format("Jan 2 15:04"), p.Sat, p.Frames)
		if p.HasEbN0 {
			text += fmt.Sprintf(", %.0f to %.0f dB", p.WorstEbN0DB, p.BestEbN0DB)
		}
		if y = a.Paragraph(y, text, s.Plain); len(p.Alarms) > 0 {
			y = a.Paragraph(y, "ALARM: "+strings.Join(p.Alarms, ", "), s.Alarm)
		}
	}
	if y == 0 {
		s.Empty(a, "Each pass is summed up here at LOS.")
	}
}
