package input

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/retry"
	"birdwatch/radio/serialport"
	"birdwatch/radio/tnc"
)

// Options are what a spec cannot say.
type Options struct {
	Stdin io.Reader
	// RawRateHz is that of bare samples, on standard input or UDP; 0 means 48000.
	RawRateHz int
	// Start is when a recording began, and zero to go by its name.
	Start time.Time
	// Retry keeps a live input going for good.
	Retry bool
	// StdinLive takes what comes on standard input as happening now.
	StdinLive bool
	// TNC is given each KISS connection. It may be nil.
	TNC *tnc.Port
}

// Input is a source and what is known of it before it opens.
type Input struct {
	Source
	Name string
	// Live is set for anything but a file.
	Live bool
	// Audio is set for an input that is known to deliver samples before it has been opened.
	Audio bool
	// Pipe is set for standard input, of which nothing is known until its first bytes come.
	Pipe bool
}

// Parse reads a SPEC. It opens nothing.
func Parse(spec string, o Options) (Input, error) {
	o.RawRateHz = cmp.Or(o.RawRateHz, audio.CardRateHz)
	scheme, rest, hasRest := strings.Cut(spec, ":")
	in := Input{Name: spec, Live: true}
	var attempt func(context.Context, Sink) error
	var err error
	switch scheme = strings.ToLower(scheme); {
	case spec == "-":
		return Input{Source: stdinSource{o}, Name: "standard input", Live: o.StdinLive, Pipe: true}, nil
	case scheme == "audio":
		in.Audio = true
		attempt = card(rest).run
	case hasRest && scheme == "udp":
		u := udp{rateHz: o.RawRateHz, bind: bindUDP}
		u.address, u.alsoAddress, err = udpAddresses(rest)
		in.Audio = true
		attempt = u.run
	case hasRest && (scheme == "kiss" || scheme == "p3" || scheme == "agw"):
		l := line{scheme: scheme, tnc: cmp.Or(o.TNC, tnc.NewPort(tnc.Settings{}))}
		if scheme != "agw" && serialport.Names(rest) {
			l.serial, err = serialport.Parse(rest, map[string]int{"kiss": 9600, "p3": 1200}[scheme])
		} else {
			l.address, err = HostPort(rest)
		}
		attempt = l.run
	default:
		return Input{Source: fileSource{spec, o}, Name: spec}, nil
	}
	in.Source = live{attempt: attempt, forever: o.Retry}
	if err != nil {
		return in, fmt.Errorf("input %s: %w", spec, err)
	}
	return in, nil
}

// HostPort reads [HOST:]PORT. With no host it means this computer alone.
func HostPort(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if n, err := strconv.Atoi(port); err != nil || n < 1 || n > 65535 {
		return "", fmt.Errorf("%q has no port from 1 to 65535: write it as localhost:8001", text)
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

// live is an input that may come and go.
type live struct {
	attempt func(context.Context, Sink) error
	forever bool
}

// watched tells the retry loop when an input has opened.
type watched struct {
	Sink
	opened func()
}

func (w watched) Opened(info Info) {
	w.opened()
	w.Sink.Opened(info)
}

func (l live) Run(ctx context.Context, sink Sink) error {
	if !l.forever {
		return l.attempt(ctx, sink)
	}
	retry.Forever(ctx, func(opened func()) error { return l.attempt(ctx, watched{sink, opened}) }, sink.Lost)
	return ctx.Err()
}

// liveAudio stamps samples with the time of day, and opens the sink at the first of them.
type liveAudio struct {
	sink   Sink
	format string
	rateHz int
	open   bool
}

func (l *liveAudio) deliver(samples []float32) {
	if !l.open {
		l.sink.Opened(Info{Format: l.format, Origin: telemetry.OriginLive, RateHz: l.rateHz})
	}
	l.open = true
	l.sink.Audio(Chunk{Samples: samples, Time: time.Now().Add(-dsp.Duration(len(samples), l.rateHz))})
}

type card string

func (c card) run(ctx context.Context, sink Sink) error {
	return audio.Capture(ctx, string(c), (&liveAudio{sink: sink, format: "sound card", rateHz: audio.CardRateHz}).deliver)
}

// closeWith has closing done once: when ctx ends, or when the function returned is called, which waits for it.
func closeWith(ctx context.Context, closing func()) func() {
	done := make(chan struct{})
	ctx, stop := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() {
		closing()
		close(done)
	})
	return func() {
		stop()
		<-done
	}
}
