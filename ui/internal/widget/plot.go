package widget

import (
	"math"
	"strconv"

	"birdwatch/ui/internal/canvas"
)

// Dots is a drawing in Braille, with two dots across and four down in each cell.
type Dots struct {
	area  canvas.Area
	cells []uint8
}

// NewDots returns an empty drawing.
func NewDots(a canvas.Area) *Dots { return &Dots{a, make([]uint8, a.W*a.H)} }

// Dot sets the dot at a place, each coordinate from 0 to 1 with y upwards.
func (d *Dots) Dot(x, y float64, s canvas.Style) {
	if !(x >= 0 && x <= 1 && y >= 0 && y <= 1) || len(d.cells) == 0 {
		return
	}
	column, row := int(math.Round(x*float64(2*d.area.W-1))), int(math.Round((1-y)*float64(4*d.area.H-1)))
	cell := &d.cells[row/4*d.area.W+column/2]
	*cell |= [4][2]uint8{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}[row%4][column%2]
	glyph := 0x2800 + rune(*cell)
	if d.area.ASCII() {
		glyph = rune("'--."[row%4])
	}
	d.area.Set(column/2, row/4, glyph, s)
}

// Line joins two places.
func (d *Dots) Line(x0, y0, x1, y1 float64, s canvas.Style) {
	steps := math.Ceil(min(2000, max(math.Abs(x1-x0)*float64(2*d.area.W), math.Abs(y1-y0)*float64(4*d.area.H), 1)))
	for i := 0.0; i <= steps; i++ {
		d.Dot(x0+(x1-x0)*i/steps, y0+(y1-y0)*i/steps, s)
	}
}

// Mark puts a character at a place.
func (d *Dots) Mark(x, y float64, r rune, s canvas.Style) {
	if x >= 0 && x <= 1 && y >= 0 && y <= 1 {
		d.area.Set(int(math.Round(x*float64(2*d.area.W-1)))/2, int(math.Round((1-y)*float64(4*d.area.H-1)))/4, r, s)
	}
}

// Point is one of a curve. A Y of NaN leaves a gap.
type Point struct{ X, Y float64 }

// Chart is curves against one pair of axes.
type Chart struct {
	Line []Point
	// Marks are drawn as crosses, and Cursor, unless nil, as a bullet.
	Marks  []Point
	Cursor *Point
	// XLabel, unless nil, gives the text under the ends and the middle of the axis.
	XLabel func(x float64) string
}

type bounds struct{ left, right, low, high float64 }

func (c Chart) bounds() bounds {
	b := bounds{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)}
	for _, points := range [][]Point{c.Line, c.Marks} {
		for _, p := range points {
			if !math.IsNaN(p.Y) && !math.IsInf(p.Y, 0) {
				b = bounds{min(b.left, p.X), max(b.right, p.X), min(b.low, p.Y), max(b.high, p.Y)}
			}
		}
	}
	if b.low == b.high {
		b.low, b.high = b.low-1, b.high+1
	}
	if b.left == b.right {
		b.left--
	}
	return b
}

// Plot draws a chart with its scale.
func (t *Theme) Plot(a canvas.Area, c Chart) {
	b := c.bounds()
	if b.low > b.high {
		t.Empty(a, "No readings.")
		return
	}
	field, axis := a, a.Sub(0, 0, 0, 0)
	if c.XLabel != nil {
		field, axis = a.Top(-1)
	}
	decimals := max(0, min(6, 1-int(math.Floor(math.Log10(b.high-b.low)))))
	label := func(part float64) string {
		scale := math.Pow10(decimals)
		return strconv.FormatFloat(math.Round((b.low+part*(b.high-b.low))*scale)/scale+0, 'f', decimals, 64)
	}
	scale, field := field.Left(max(len(label(0)), len(label(1))) + 1)
	for y, step := 0, max(1, (field.H-1)/max(1, (field.H-1)/4)); y < field.H; y++ {
		if y == field.H-1 || y%step == 0 && y < field.H-1-step/2 {
			scale.Right(scale.W-1, y, label(1-float64(y)/float64(max(1, field.H-1))), t.Dim)
			field.Row(y).Fill('╌', t.Faint)
		}
	}
	t.curves(NewDots(field), c, b)
	if _, axis = axis.Left(scale.W); axis.H > 0 {
		end, start := axis.Text(0, 0, c.XLabel(b.left), t.Dim), axis.Right(axis.W, 0, c.XLabel(b.right), t.Dim)
		if middle := c.XLabel((b.left + b.right) / 2); start-end > 2*len(middle)+4 {
			axis.Text((axis.W-len(middle))/2, 0, middle, t.Dim)
		}
	}
}

func (t *Theme) curves(dots *Dots, c Chart, b bounds) {
	place := func(p Point) (x, y float64) {
		return (p.X - b.left) / (b.right - b.left), (p.Y - b.low) / (b.high - b.low)
	}
	for i, p := range c.Line {
		x, y := place(p)
		dots.Dot(x, y, t.Ramp(0.3+y))
		if x0, y0 := place(c.Line[max(0, i-1)]); !math.IsNaN(y0 + y) {
			dots.Line(x0, y0, x, y, t.Ramp(0.3+y))
		}
	}
	for _, p := range c.Marks {
		x, y := place(p)
		dots.Mark(x, y, '×', t.Second)
	}
	if c.Cursor != nil {
		x, y := place(*c.Cursor)
		dots.Mark(x, max(0, min(1, y)), '●', t.Warn.Strong())
	}
}

// Direction is a point of the sky.
type Direction struct{ AzimuthDeg, ElevationDeg float64 }

// Polar draws the sky from above, north up, with a track from rise to set and the satellite if it is up.
func (t *Theme) Polar(a canvas.Area, track []Direction, now *Direction) {
	h := min(a.H, a.W/2)
	dots := NewDots(a.Middle(2*h, h))
	place := func(d Direction) (x, y float64) {
		sin, cos := math.Sincos(d.AzimuthDeg * math.Pi / 180)
		r := min(1, 1-d.ElevationDeg/90) / 2
		return 0.5 + r*sin, 0.5 + r*cos
	}
	for ring, step := range []float64{90 / float64(5*h+1), 15, 30} {
		for azimuth := 0.0; azimuth < 360 && (ring == 0 || h > 7); azimuth += step {
			x, y := place(Direction{azimuth, 30 * float64(ring)})
			dots.Dot(x, y, t.SkyFrame)
		}
	}
	dots.Mark(0.5, 0.5, '+', t.SkyFrame)
	path := NewDots(dots.area)
	for i := 1; i < len(track); i++ {
		x0, y0 := place(track[i-1])
		x1, y1 := place(track[i])
		path.Line(x0, y0, x1, y1, t.Accent)
	}
	mark := func(d Direction, r rune, s canvas.Style) {
		x, y := place(d)
		dots.Mark(x, y, r, s)
	}
	for i, r := range "NESW" {
		mark(Direction{90 * float64(i), 0}, r, t.Dim)
	}
	if len(track) > 0 {
		mark(track[0], '▲', t.Good)
		mark(track[len(track)-1], '▼', t.Second)
	}
	if now != nil && now.ElevationDeg >= 0 {
		mark(*now, '●', t.Warn.Strong())
	}
}
