package sstv

import (
	"image"
	"image/color"
	"math"

	"birdwatch/radio/dsp"
)

// porchPullMS is how much later a pulse seems than it is, since the porch after it is near to it in pitch.
const porchPullMS = 0.45

// scan is a picture being received.
type scan struct {
	// Line n begins at startMS + n·periodMS. A period other than 150 is what would slant the picture.
	startMS, periodMS float64
	offsetHz          float64
	headed            bool
	lines             int
	heard, lastHeard  int
	fit               regression
	// offsets holds the tuning as it stood at each line, which follows Doppler.
	offsets [Height]float64
	// oddFirst is positive when the markers say that line 0 carries blue.
	oddFirst float64
	noise    float64
	picture  *image.RGBA
	// chroma holds the latest red and blue differences, and luma the last two lines.
	chroma, luma [2][Width]uint8
}

// regression fits a straight line by least squares.
type regression struct{ n, x, y, xx, xy float64 }

func (r *regression) add(x, y float64) {
	r.n, r.x, r.y, r.xx, r.xy = r.n+1, r.x+x, r.y+y, r.xx+x*x, r.xy+x*y
}

func (r *regression) line() (intercept, slope float64) {
	slope = (r.n*r.xy - r.x*r.y) / (r.n*r.xx - r.x*r.x)
	return (r.y - slope*r.x) / r.n, slope
}

func newScan(startMS, periodMS, offsetHz float64) *scan {
	s := &scan{startMS: startMS, periodMS: periodMS, offsetHz: offsetHz, picture: image.NewRGBA(image.Rect(0, 0, Width, Height))}
	s.blank()
	return s
}

func (s *scan) blank() {
	clear(s.picture.Pix)
	for i := 3; i < len(s.picture.Pix); i += 4 {
		s.picture.Pix[i] = 255
	}
	for x := range Width {
		s.chroma[0][x], s.chroma[1][x] = 128, 128
	}
}

func (s *scan) lineAt(line int) float64 { return s.startMS + float64(line)*s.periodMS }

// advance takes the lines that have arrived, and reports whether the picture is over.
func (s *scan) advance(d *demodulator) bool {
	for ; s.lines < Height && int64(s.lineAt(s.lines+1))+syncMS < d.pulses.End(); s.lines++ {
		if at, p := d.bestPulse(int64(math.Round(s.lineAt(s.lines))), 3); p.score > lockScore {
			s.note(d, at, p)
		}
		s.offsets[s.lines] = s.offsetHz
		s.draw(&d.base, s.lines)
	}
	return s.lines == Height || !s.headed && s.lines-s.lastHeard > lostLines
}

// note learns from a line whose pulse was heard.
func (s *scan) note(d *demodulator, at int64, p pulse) {
	// The score falls off evenly either side of the pulse, which places it between milliseconds.
	before, after := d.pulses.At(at-1).score, d.pulses.At(at+1).score
	exact := float64(at) - porchPullMS + max(-0.5, min(0.5, float64((after-before)/(2*(p.score-min(before, after))+1e-6))))
	s.heard, s.lastHeard = s.heard+1, s.lines
	if s.fit.add(float64(s.lines), exact); s.heard >= lockLines {
		start, period := s.fit.line()
		s.startMS, s.periodMS = max(start, s.startMS-2), max(0.98*lineMS, min(1.02*lineMS, period))
	}
	const half = 3 * perMS
	window, f := d.base.Window(int64((exact+1.5)*perMS), 2*half), (syncHz+s.offsetHz-centreHz)/baseHz
	turn := dsp.Mul(dsp.MulConj(dsp.Tone(window[half:], f), dsp.Tone(window[:half], f)), dsp.Phasor(-f*half))
	gain := 1 / float64(min(s.heard, 12))
	s.offsetHz += gain * dsp.Arg(turn) / (2 * math.Pi * half) * baseHz
	s.noise += (float64(1-p.score) - s.noise) / float64(s.heard)
	marker := s.frequency(&d.base, exact+markerAtMS+markerMS/2, markerMS-1.5) - s.offsetHz - leaderHz
	s.oddFirst += marker * float64(1-2*(s.lines%2))
}

// frequency returns the mean tone over some milliseconds around a time.
func (s *scan) frequency(base *dsp.Tape[complex64], ms, spanMS float64) float64 {
	var turn complex64
	first, last := (ms-spanMS/2)*perMS, (ms+spanMS/2)*perMS
	for i := math.Floor(first); i < last && int64(i)+1 < base.End(); i++ {
		turn += dsp.Scale(dsp.MulConj(base.At(int64(i)+1), base.At(int64(i))), float32(min(i+1, last)-max(i, first)))
	}
	return centreHz + dsp.Arg(turn)/(2*math.Pi)*baseHz
}

func (s *scan) draw(base *dsp.Tape[complex64], line int) {
	stretch, blur := s.periodMS/lineMS, 1+min(5, 12*max(0, s.noise-0.1)) // trade sharpness for less snow
	read := func(into *[Width]uint8, atMS, lengthMS, pixels float64) {
		for x := range into {
			at := max(pixels/2+1, min(Width-pixels/2-2, float64(x)+0.5)) // so that the tones either side stay out
			hz := s.frequency(base, s.lineAt(line)+stretch*(atMS+lengthMS*at/Width), pixels*lengthMS/Width)
			into[x] = uint8(max(0, min(255, math.Round((hz-s.offsets[line]-blackHz)/(whiteHz-blackHz)*255))))
		}
	}
	blue := line % 2
	if s.oddFirst > 0 {
		blue = 1 - blue
	}
	read(&s.luma[blue], lumaAtMS, lumaMS, blur)
	read(&s.chroma[blue], chromaAtMS, chromaMS, 2*blur+1)
	// Two lines share their colour, so the second of a pair draws the first again.
	for back := range min(blue, line) + 1 {
		for x, y := range s.luma[blue-back] {
			r, g, b := color.YCbCrToRGB(y, s.chroma[1][x], s.chroma[0][x])
			s.picture.SetRGBA(x, line-back, color.RGBA{r, g, b, 255})
		}
	}
}
