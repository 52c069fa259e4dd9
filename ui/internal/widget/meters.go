package widget

import (
	"math"
	"slices"

	"birdwatch/ui/internal/canvas"
)

var bars = []rune("▁▂▃▄▅▆▇█")

// Gauge fills a row up to a level from 0 to 1. A style that is not zero takes the place of the ramp.
func (t *Theme) Gauge(a canvas.Area, level float64, style canvas.Style) {
	for x := range a.W {
		switch at := (float64(x) + 0.5) / float64(a.W); {
		case at > level && t.Depth == Rich && !a.ASCII():
			a.Set(x, 0, '■', t.Faint)
		case at > level:
			a.Set(x, 0, '·', t.Faint)
		case style != canvas.Style{}:
			a.Set(x, 0, '■', style)
		default:
			a.Set(x, 0, '■', t.Ramp(at))
		}
	}
}

// Trend draws the latest values as a row of bars, scaled to their own range but no finer than a least span.
func (t *Theme) Trend(a canvas.Area, values []float32, leastSpan float64) {
	if values = values[max(0, len(values)-a.W):]; len(values) < 2 {
		return
	}
	low, high := float64(slices.Min(values)), float64(slices.Max(values))
	span := max(high-low, leastSpan, 1e-12)
	for x := range a.W {
		level := 0.45 + 0.9*(float64(values[x*len(values)/a.W])-(low+high)/2)/span
		a.Set(x, 0, pick(bars[:7], level), t.Ramp(level))
	}
}

// Bars draws levels from 0 to 1, one a column.
func (t *Theme) Bars(a canvas.Area, levels []float64) {
	for x, level := range levels {
		for y := range a.H {
			if fill := level*float64(a.H) - float64(y); fill > 0 || y == 0 {
				a.Set(x, a.H-1-y, pick(bars, fill), t.Ramp((float64(y)+min(1, math.Round(fill)))/float64(a.H+1)))
			}
		}
	}
}

// Heat draws levels from 0 to 1 as a row of a waterfall. Noise is left blank, which keeps the output small.
func (t *Theme) Heat(a canvas.Area, levels []float64) {
	for x, level := range levels {
		switch {
		case level < 0.08:
		case t.Depth == Rich:
			a.Set(x, 0, ' ', canvas.Style{BG: pick(t.heat, level)})
		case t.Depth == Basic:
			a.Set(x, 0, pick([]rune("░▒▓█"), level), canvas.Style{FG: pick(t.heat, level)})
		default:
			a.Set(x, 0, pick([]rune("░▒▓█"), level), t.Plain)
		}
	}
}

// Picture draws an image of red, green, blue and alpha as large as fits.
func (t *Theme) Picture(a canvas.Area, rgba []byte, width, height int) {
	if width < 1 || height < 1 || len(rgba) < 4*width*height {
		return
	}
	scale := max(float64(width)/float64(max(1, a.W)), float64(height)/float64(max(1, 2*a.H))) // pixels a half cell
	a = a.Middle(int(float64(width)/scale), int(float64(height)/scale/2))
	mean := func(x, half int) (c [3]uint32) {
		left, top, size := int(float64(x)*scale), int(float64(half)*scale), max(1, int(scale))
		for i := range size * size {
			pixel := rgba[4*(min(height-1, top+i/size)*width+min(width-1, left+i%size)):]
			c = [3]uint32{c[0] + uint32(pixel[0]), c[1] + uint32(pixel[1]), c[2] + uint32(pixel[2])}
		}
		n := uint32(size * size)
		return [3]uint32{c[0] / n, c[1] / n, c[2] / n}
	}
	colour := func(c [3]uint32) canvas.Colour { return canvas.RGB((c[0]<<16 | c[1]<<8 | c[2]) & 0xF8F8F8) }
	for i := range a.W * a.H {
		x, y := i%a.W, i/a.W
		upper, lower := mean(x, 2*y), mean(x, 2*y+1)
		if t.Depth == Rich && !a.ASCII() {
			a.Set(x, y, '▀', canvas.Style{FG: colour(upper), BG: colour(lower)})
		} else {
			a.Set(x, y, pick([]rune(" .:-=+*#%@"), float64(3*upper[0]+6*upper[1]+upper[2]+3*lower[0]+6*lower[1]+lower[2])/5120), t.Plain)
		}
	}
}
