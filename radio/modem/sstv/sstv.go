// Package sstv is slow-scan television in the Robot 36 mode. A frame is a PNG.
package sstv

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
)

// The picture, and the least sample rate that carries it.
const (
	Width     = 320
	Height    = 240
	MinRateHz = 6000
)

// A line, in milliseconds from the start of its sync pulse. Even lines end in red difference, and odd ones in blue.
const (
	syncMS                 = 9
	lumaAtMS, lumaMS       = 12, 88
	markerAtMS, markerMS   = 100, 4.5
	chromaAtMS, chromaMS   = 106, 44
	lineMS                 = 150
	syncHz, leaderHz       = 1200, 1900
	blackHz, whiteHz       = 1500, 2300
	leaderMS, breakMS      = 300, 10
	headerBitMS, headerLen = 30, 10
	headerMS               = 2*leaderMS + breakMS + headerLen*headerBitMS
)

// headerTones are a start bit, Robot 36's code of 8 from its lowest bit, even parity, and a stop bit.
var headerTones = [headerLen]float64{1200, 1300, 1300, 1300, 1100, 1300, 1300, 1300, 1100, 1200}

// Modulate is a [modem.Modulator]. A picture of another size is stretched.
func Modulate(frames [][]byte, w modem.Waveform) (audio []float32, err error) {
	if err := stream.CheckRate(telemetry.ModeRobot36, w.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	offsetHz := 0.0
	if w.CarrierHz != 0 {
		offsetHz = w.CarrierHz - leaderHz
	}
	for _, frame := range frames {
		picture, err := png.Decode(bytes.NewReader(frame))
		if err != nil {
			return nil, fmt.Errorf("robot36 sends PNG pictures: %w", err)
		}
		planes := toPlanes(picture)
		audio = append(audio, stream.Tones(w, (headerMS+Height*lineMS)/1000.0, func(t float64) float64 {
			return toneAt(planes, 1000*t) + offsetHz
		})...)
	}
	return audio, nil
}

func toPlanes(picture image.Image) *image.YCbCr {
	planes, box := image.NewYCbCr(image.Rect(0, 0, Width, Height), image.YCbCrSubsampleRatio444), picture.Bounds()
	for i := range planes.Y {
		at := picture.At(box.Min.X+i%Width*box.Dx()/Width, box.Min.Y+i/Width*box.Dy()/Height)
		c, _ := color.YCbCrModel.Convert(at).(color.YCbCr)
		planes.Y[i], planes.Cb[i], planes.Cr[i] = c.Y, c.Cb, c.Cr
	}
	return planes
}

func toneAt(planes *image.YCbCr, ms float64) float64 {
	switch {
	case ms >= leaderMS && ms < leaderMS+breakMS:
		return syncHz
	case ms < 2*leaderMS+breakMS:
		return leaderHz
	case ms < headerMS:
		return headerTones[int(ms-2*leaderMS-breakMS)/headerBitMS]
	}
	line := int(ms-headerMS) / lineMS
	ms -= float64(headerMS + line*lineMS)
	shade := func(plane []byte, part float64) float64 {
		return blackHz + (whiteHz-blackHz)*float64(plane[line*Width+int(part*Width)])/255
	}
	switch {
	case ms < syncMS:
		return syncHz
	case ms < lumaAtMS:
		return blackHz
	case ms < markerAtMS:
		return shade(planes.Y, (ms-lumaAtMS)/lumaMS)
	case ms < markerAtMS+markerMS:
		return blackHz + (whiteHz-blackHz)*float64(line%2)
	case ms < chromaAtMS:
		return leaderHz
	}
	return shade([2][]byte{planes.Cr, planes.Cb}[line%2], (ms-chromaAtMS)/chromaMS)
}
