package ui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// drawHeader returns what is left below it.
func (c *console) drawHeader(a canvas.Area, s scene) canvas.Area {
	top := a.Row(0)
	clock := s.Now.In(s.zone).Format("15:04:05 MST")
	if p := s.Playback; s.Undated && p.Frames == 0 {
		clock = countdown(p.Position)
		if p.Length > 0 {
			clock += " of " + countdown(p.Length)
		}
	} else if s.Undated {
		clock = ""
	} else if s.Origin == telemetry.OriginReplay {
		clock = s.Now.In(s.zone).Format("2006-01-02 15:04:05")
	}
	if !s.small {
		top, _ = top.Left(top.Right(top.W-1, 0, clock, s.Plain) - 1)
	}
	name, keyed := "", ""
	if a.W >= 110 {
		name = "birdwatch"
	}
	if s.Transmitter.Keyed {
		keyed = " TX "
	}
	spans(top, 1, 2, slices.Concat(
		[]span{{name, s.Accent.Strong()}, {keyed, s.Alarm.Inverse()}, {cmp.Or(s.Sat.Name, "Any satellite"), s.Plain.Strong()}, originBadge(s)},
		passSpans(s), []span{alarmBadge(s)})...)

	c.drawTabs(a.Row(1), s)
	_, a = a.Top(2)
	hasBanner := func(n view.Notice) bool { return n.Text == s.Transmitter.Stuck }
	notices := slices.DeleteFunc(slices.Clone(s.Notices), hasBanner)
	if len(notices) == 0 {
		return a
	}
	// Several notices take turns.
	least := min(notices[0].Level, view.LevelWarn)
	grave := slices.DeleteFunc(notices, func(n view.Notice) bool { return n.Level < least })
	n := grave[int(c.uptime/(5*time.Second))%len(grave)]
	lines := canvas.Wrap([...]string{"", "Warning: ", "ALARM: "}[n.Level]+n.Text, a.W-2)
	lines = lines[:min(len(lines), 2)]
	for y, line := range lines {
		a.Text(1, y, line, [...]canvas.Style{s.Second, s.Warn, s.Alarm}[n.Level])
	}
	_, a = a.Top(len(lines))
	return a
}

func originBadge(s scene) span {
	text := map[telemetry.Origin]string{telemetry.OriginSimulated: " SIMULATED", telemetry.OriginReplay: " REPLAY"}[s.Origin]
	switch p := s.Playback; {
	case p == nil && s.Attached:
		return span{"attached", s.Dim}
	case p == nil:
		return span{}
	case p.Frames > 0:
		text += fmt.Sprintf(" frame %d/%d", p.Frame, p.Frames)
	case p.Ended:
		text += " ended"
	case p.Paused:
		text += " paused"
	}
	if s.Playback.Speed > 1 {
		text += fmt.Sprintf(" ×%d", s.Playback.Speed)
	}
	return span{text + " ", s.Second.Strong().Inverse()}
}

func alarmBadge(s scene) span {
	if slices.ContainsFunc(s.Telemetry.Readings, func(r view.Reading) bool { return r.Flag == telemetry.FlagAlarm }) {
		return span{" ALARM ", s.Alarm.Inverse()}
	}
	return span{}
}

// forecast returns that of the chosen satellite.
func forecast(s *view.Snapshot) (view.Forecast, bool) {
	if i := slices.IndexFunc(s.Sky.Forecasts, func(f view.Forecast) bool { return f.Sat == s.Sat.ID }); i >= 0 {
		return s.Sky.Forecasts[i], true
	}
	return view.Forecast{}, false
}

func passSpans(s scene) []span {
	f, known := forecast(s.Snapshot)
	all := []span{{f.Verdict, s.Dim}}
	switch {
	case !known:
		return []span{{s.Sat.Status, s.Dim}}
	case len(f.Passes) > 0 && s.SkyNow.Before(f.Passes[0].AOS):
		all[0] = span{"▼ AOS in " + countdown(f.Passes[0].AOS.Sub(s.SkyNow)), s.Accent}
	case len(f.Passes) > 0:
		all[0] = span{"▲ LOS in " + countdown(f.Passes[0].LOS.Sub(s.SkyNow)), s.Good.Strong()}
	}
	if p := s.Position; p != nil {
		all = append(all, span{fmt.Sprintf("az %.0f° el %.0f°", math.Mod(math.Round(p.AzimuthDeg), 360), math.Round(p.ElevationDeg)+0), s.Plain})
		if s.Sat.DownlinkHz != 0 {
			all = append(all, span{fmt.Sprintf("%+.1f kHz", p.DopplerHz/1000), s.Plain})
		}
	}
	return all
}

func (c *console) drawTabs(a canvas.Area, s scene) {
	x, pad := 0, ""
	if a.W >= 96 {
		pad = " "
	}
	for i, t := range c.tabs {
		start, number, style := x, s.Accent, s.Dim
		title := " " + t.title()
		if i == c.current {
			number, style = s.Accent.Strong().Inverse(), s.Accent.Strong().Inverse()
		} else if a.W < fullWidth {
			title = ""
		}
		if pad == "" {
			x++
		}
		x = a.Text(a.Text(x, 0, pad+fmt.Sprint(i+1), number), 0, title+pad, style)
		a.Sub(start, 0, x-start, 1).OnClick(func(int, int) { c.current = i })
	}
	var state []span
	if s.Monitoring {
		state = append(state, span{"speaker on", s.Good})
	}
	for _, in := range s.Inputs {
		state = append(state, span{in.Name[max(0, len(in.Name)-28):] + " " + string(in.State), map[view.InputState]canvas.Style{view.InputLost: s.Alarm, view.InputOpen: s.Dim}[in.State]})
	}
	for end := a.W - 1; len(state) > 0 && end-canvas.Width(state[0].text) > x+1; state = state[1:] {
		end = a.Right(end, 0, state[0].text, state[0].style) - 2
	}
}
