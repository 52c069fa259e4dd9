// Package steer tunes a radio and points a rotator through a pass.
package steer

import (
	"sync"
	"time"

	"birdwatch/radio/view"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// Lead is how long before AOS the station gets ready.
const Lead = 2 * time.Minute

// Target is what to steer for at one moment.
type Target struct {
	Now time.Time
	// Sat is empty when there is nothing to track.
	Sat                  string
	Elements             elements.Set
	Place                place.Place
	Look                 pass.Look
	DownlinkHz, UplinkHz int64
	// Pass is the present or next one. It is zero for a satellite that is AlwaysUp, or never is.
	Pass     pass.Pass
	AlwaysUp bool
	// CarrierErrorHz is how far above its place the modem hears the carrier, and 0 without a lock.
	CarrierErrorHz float64
	// Downlink and Uplink are the signals on those frequencies.
	Downlink, Uplink Signal
}

func (t Target) due() bool {
	return t.Sat != "" && (t.AlwaysUp || t.Now.After(t.Pass.AOS.Add(-Lead)) && t.Now.Before(t.Pass.LOS))
}

// panel is the state that the operator sees and sets, while one goroutine does the steering.
type panel struct {
	mu    sync.Mutex
	state view.Steering
}

// State returns the link's state.
func (p *panel) State() view.Steering {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.state
}

// Engage hands the device to the station, or takes it back.
func (p *panel) Engage(engaged bool) {
	p.change(func(state *view.Steering) { state.Engaged = engaged })
}

func (p *panel) change(edit func(*view.Steering)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	edit(&p.state)
}

func (p *panel) show(doing, setting string, err error) {
	if err != nil {
		doing = err.Error()
		setting = ""
	}
	p.change(func(state *view.Steering) {
		state.Connected = err == nil
		state.Doing = doing
		state.Setting = setting
	})
}

func (p *panel) warn(warning string) {
	p.change(func(state *view.Steering) { state.Warning = warning })
}
