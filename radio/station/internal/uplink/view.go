package uplink

import (
	"errors"
	"fmt"

	"birdwatch/decode/catalog"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

// Warnings returns the reasons why a satellite, which may be nil, would not hear a station that is turned to it.
func (u *Uplink) Warnings(to *catalog.Satellite) (warnings []string) {
	if !u.options.OnAir || to == nil {
		return nil
	}
	active := to.Status == catalog.StatusActive
	if !active {
		warnings = append(warnings, fmt.Sprintf("%s cannot hear this: %s", to.Name, to.State()))
	}
	sight := u.options.Sky.Sight(to, u.options.Now())
	switch {
	case sight.Tracked && sight.Look.ElevationDeg < 0:
		depthDeg := -sight.Look.ElevationDeg
		warnings = append(warnings, fmt.Sprintf("%s is below the horizon, by %.0f°", to.Name, depthDeg))
	case !sight.Tracked && active:
		warnings = append(warnings, to.Name+" is not being tracked, and may be below the horizon")
	}
	return warnings
}

// WarningsInPassing is [Uplink.Warnings] for one burst, which does not turn the station. It may wait for the radio.
func (u *Uplink) WarningsInPassing(to *catalog.Satellite) []string {
	warnings := u.Warnings(to)
	followed := u.options.Sky.Target().Sat
	if u.options.OnAir && followed != nil && !follow.Same(followed, to) && u.options.Radio.Pointing() {
		warnings = append(warnings, "the rotator is following "+followed.Name)
	}
	if u.options.Adviser == nil || to == nil {
		return warnings
	}
	sight := u.options.Sky.Sight(to, u.options.Now())
	if doubt := u.options.Adviser.Doubt(sight.Target, to.UplinkMode); doubt != "" {
		warnings = append(warnings, doubt)
	}
	return warnings
}

// Step returns the state of the transmitter, and raises the alarm while it cannot be unkeyed.
func (u *Uplink) Step() view.Transmitter {
	shown := view.Transmitter{OnAir: u.options.OnAir, Warnings: u.Warnings(u.options.Sky.Target().Sat)}
	if err := u.Check(Burst{Confirmed: true}); err != nil {
		shown.Refusal = err.Error()
	}
	transmitter := u.options.Transmitter
	if transmitter == nil {
		return shown
	}
	shown.Keyed = transmitter.Keyed()
	stuck := transmitter.Stuck()
	if errors.Is(stuck, transmit.ErrStillKeyed) {
		shown.Stuck = stuck.Error()
		u.options.Alerts.Report("unkeying", view.LevelAlarm, stuck)
		u.options.Alerts.Report("ptt", view.LevelAlarm, nil)
	} else {
		u.options.Alerts.Report("unkeying", view.LevelAlarm, nil)
		u.options.Alerts.Report("ptt", view.LevelAlarm, stuck)
	}
	return shown
}
