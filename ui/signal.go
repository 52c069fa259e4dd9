package ui

import (
	"fmt"
	"slices"

	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

const (
	// rangeDB is shown above the noise, and quietDB of it is left blank so that noise does not flicker.
	rangeDB, quietDB = 32, 4
	// sweepSpectra go into each row of the waterfall.
	sweepSpectra = 2
	maxSweepRows = 128
)

// spectrum smooths what the receiver gives.
type spectrum struct {
	seq    int64
	spanHz float64
	smooth []float32
}

// add reports whether the signal had a new spectrum.
func (p *spectrum) add(s *view.Signal) bool {
	if s == nil || s.Seq == p.seq || len(s.SpectrumDB) == 0 {
		return false
	}
	if p.seq = s.Seq; len(p.smooth) != len(s.SpectrumDB) || p.spanHz != s.SpanHz {
		p.smooth, p.spanHz = slices.Clone(s.SpectrumDB), s.SpanHz
	}
	for i, db := range s.SpectrumDB {
		p.smooth[i] += (db - p.smooth[i]) / 3
	}
	return true
}

// levels returns the peak in each of some columns, from 0 at the noise to 1.
func (p *spectrum) levels(columns int) []float64 {
	if len(p.smooth) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(p.smooth))
	top := float64(sorted[len(sorted)-1])
	floor := max(float64(sorted[len(sorted)*3/10])+quietDB, top-60)
	levels := make([]float64, columns)
	for x := range levels {
		from := x * len(p.smooth) / columns
		peak := slices.Max(p.smooth[from:max(from+1, (x+1)*len(p.smooth)/columns)])
		levels[x] = max(0, (float64(peak)-floor)/max(rangeDB*0.6, top-floor))
	}
	return levels
}

// signalTab is the modem's front panel.
type signalTab struct {
	*desk
	spectrum spectrum
	// sweep holds the rows of the waterfall. It is swept and not scrolled, which costs a twentieth of the bytes.
	sweep  [maxSweepRows][]float32
	added  int
	steady *view.Signal
}

func (*signalTab) title() string       { return "Signal" }
func (*signalTab) bindings() []binding { return nil }

func (t *signalTab) follow() {
	if !t.spectrum.add(t.shot.Signal) {
		return
	}
	// The graphs change with the waterfall, and no faster, to spare a slow connection.
	if t.added++; t.added%sweepSpectra == 0 || t.steady == nil {
		t.sweep[t.added/sweepSpectra%maxSweepRows], t.steady = slices.Clone(t.spectrum.smooth), t.shot.Signal
	}
}

func (t *signalTab) draw(a canvas.Area, s scene) {
	if s.Signal == nil || t.steady == nil {
		s.Empty(s.Box(a, s.RadioFrame, "Signal", ""), "Level, spectrum and lock appear here with an input that carries audio: a sound card, an SDR or a recording.")
		return
	}
	if advice := s.Signal.Advice; advice != "" {
		var below canvas.Area
		a, below = a.Top(-2 - len(canvas.Wrap(advice, a.W-4)))
		s.Box(below, s.Warn, "Nothing decodes", "").Paragraph(0, advice, s.Warn)
	}
	if s.Signal.Removed != nil {
		a = drawRemoved(a, s)
	}
	if s.small {
		drawModem(a, s)
		return
	}
	left, right := a.Left(-max(30, min(48, a.W/4)))
	modem, symbols := right.Top(11)
	drawModem(modem, s)
	if symbols.H > symbols.W/2+6 {
		var log canvas.Area
		symbols, log = symbols.Top(symbols.W / 2)
		drawRejected(s.Box(log, s.Frame, "Rejected", ""), s)
	}
	drawSymbols(symbols, s, t.steady)

	upper, lower := left.Top(max(7, left.H/3))
	newest := t.added / sweepSpectra
	bars, axis := s.Box(upper, s.RadioFrame, "Spectrum", fmt.Sprintf("%d samples/s", s.Signal.RateHz)).Top(-1)
	s.Bars(bars, (&spectrum{smooth: t.sweep[newest%maxSweepRows]}).levels(bars.W))
	drawAxis(axis, s)
	fall := s.Box(lower, s.RadioFrame, "Waterfall", "")
	for row := max(0, newest-min(fall.H, maxSweepRows)+2); row <= newest && fall.H > 0; row++ {
		s.Heat(fall.Row(row%fall.H), (&spectrum{smooth: t.sweep[row%maxSweepRows]}).levels(fall.W))
	}
	lower.Set(0, 1+(newest+1)%max(1, fall.H), '▸', s.Accent)
}

func drawAxis(a canvas.Area, s scene) {
	stepHz := 500.0
	for stepHz/s.Signal.SpanHz*float64(a.W) < 9 {
		stepHz *= 2
	}
	for hz := stepHz; hz < s.Signal.SpanHz*0.95; hz += stepHz {
		label := fmt.Sprintf("%gk", hz/1000)
		a.Text(int(hz/s.Signal.SpanHz*float64(a.W))-len(label)/2, 0, label, s.Dim)
	}
	markRemoved(a, s)
	if m := s.Signal.Modem; m.Locked && m.CarrierHz > 0 {
		a.Set(int(m.CarrierHz/s.Signal.SpanHz*float64(a.W)), 0, '▲', s.Good)
	}
}

func tally(s *view.Signal) string {
	return fmt.Sprintf("%d good, %d bad", s.Counts.Good+s.Counts.Repaired, s.Counts.Failed)
}

// lockSpans is the JAS-1 modem's panel: LOCK, UP and DOWN.
func lockSpans(s scene) []span {
	m, all := s.Signal.Modem, []span{{"○ no lock", s.Dim}}
	if s.Signal.Clipping {
		all = append(all, span{"CLIPPING", s.Alarm})
	}
	if !m.Locked {
		return all
	}
	all[0] = span{"● LOCK", s.Good.Strong()}
	if s.Signal.Tune != "" {
		all = append(all, span{"tune " + s.Signal.Tune, s.Warn.Strong()})
	}
	if m.CarrierHz != 0 {
		all = append(all, span{fmt.Sprintf("%.0f Hz", m.CarrierHz), s.Plain})
	}
	if m.HasEbN0 {
		all = append(all, span{fmt.Sprintf("%.0f dB", m.EbN0DB), s.Plain})
	}
	return append(all, span{receiving(s.Signal), s.Accent})
}

func receiving(s *view.Signal) string {
	if s.Modem.Progress > 0 {
		return fmt.Sprintf("%s %.0f%%", s.Modem.Receiving, 100*s.Modem.Progress)
	}
	return s.Modem.Receiving
}

func drawModem(a canvas.Area, s scene) {
	signal, m := s.Signal, s.Signal.Modem
	a = s.Box(a, s.RadioFrame, "Modem", string(m.Mode))
	lock := lockSpans(s)
	spans(a.Row(0), 0, 2, slices.DeleteFunc(lock, func(p span) bool { return p.style == s.Plain || p.style == s.Accent && p.text == receiving(signal) })...)
	carrier, heard, expected := "-", "-", ""
	if m.Locked && m.CentreHz != 0 {
		carrier = fmt.Sprintf("%.0f Hz (%+.0f)", m.CarrierHz, m.CarrierHz-m.CentreHz)
	}
	if m.HasEbN0 {
		heard = fmt.Sprintf("%.1f dB", m.EbN0DB)
	}
	if p := s.Position; p != nil && p.HasLink && p.ElevationDeg >= 0 {
		expected = fmt.Sprintf("%.1f dB", p.EbN0DB)
	}
	c := signal.Counts
	s.facts(a, 1, [2]string{"Level", fmt.Sprintf("%.0f dBFS", signal.LevelDBFS)}, [2]string{"Carrier", carrier}, [2]string{"Eb/N0", heard}, [2]string{"Expected", expected},
		[2]string{"Syncs", fmt.Sprint(c.Syncs)}, [2]string{"Frames", fmt.Sprintf("%d good, %d failed", c.Good, c.Failed)}, [2]string{"Repaired", fmt.Sprint(c.Repaired)},
		[2]string{"Hearing", receiving(signal)})
	s.Gauge(a.Sub(19, 1, a.W, 1), 1+signal.LevelDBFS/60, map[bool]canvas.Style{true: s.Alarm}[signal.Clipping])
}

func drawSymbols(a canvas.Area, s scene, signal *view.Signal) {
	const reach, shown = 2, 128
	m := signal.Modem
	if len(m.Constellation) > 0 {
		a = s.Box(a, s.RadioFrame, "Constellation", "")
		dots := widget.NewDots(a.Middle(min(a.W, 4*a.H), min(a.H, a.W/2)))
		for _, p := range m.Constellation[:min(shown, len(m.Constellation))] {
			dots.Dot(0.5+float64(p.I)/(2*reach), 0.5+float64(p.Q)/(2*reach), s.Good)
		}
		dots.Mark(0.5, 0.5, '+', s.Dim)
		return
	}
	if a = s.Box(a, s.RadioFrame, "Eye", ""); len(m.Eye) == 0 {
		s.Empty(a, "Symbols appear here with a signal.")
		return
	}
	a.Row(a.H/2).Fill('╌', s.Faint)
	dots, eye := widget.NewDots(a), m.Eye[max(0, len(m.Eye)-2*a.W):]
	for i, v := range eye {
		dots.Dot(float64(i)/float64(len(eye)), 0.5+float64(v)/(2*reach), s.Good)
	}
}

func drawRejected(a canvas.Area, s scene) {
	y := 0
	for _, t := range s.Log.Rejected {
		y = a.Paragraph(y, fmt.Sprintf("%d: %s", t.Count, t.Reason), s.Plain)
	}
	if y == 0 {
		s.Empty(a, "Nothing has failed its check or been dropped.")
	}
}
