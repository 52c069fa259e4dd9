package ui

import (
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/radio/view"
)

func stuckStation() *fake {
	f := emptyStation()
	f.shot.Transmitter = view.Transmitter{Keyed: true, Stuck: "rigctld has gone"}
	return f
}

func TestAStuckTransmitterShowsAboveEveryTabAndDialog(t *testing.T) {
	f := stuckStation()
	for _, size := range [][2]int{{120, 36}, {80, 24}, {46, 19}} {
		for _, pressed := range keys("1", "2", "3", "4", "5", "6", "7", "8", "?", "s") {
			v := open(t, f, size[0], size[1]).keys(pressed)
			v.shows(`\A *!!! THE RADIO MAY STILL BE KEYED`, "rigctld has gone")
		}
	}
	f.shot.Transmitter.Stuck = ""
	if text := open(t, f, 80, 24).keys("").text(); strings.Contains(text, "KEYED") {
		t.Errorf("the alarm outlasts its cause:\n%s", text)
	}
}

func TestTheBannerLeavesTheHeaderToOtherNotices(t *testing.T) {
	f := stuckStation()
	f.shot.Notices = []view.Notice{
		{Level: view.LevelAlarm, Text: f.shot.Transmitter.Stuck},
		{Level: view.LevelWarn, Text: "old elements"},
	}
	open(t, f, 80, 24).keys("").shows("Warning: old elements")
}

func TestTheBellGoesOnRingingForAStuckTransmitter(t *testing.T) {
	v := open(t, stuckStation(), 80, 24)
	for v.uptime < 3*stuckBellInterval {
		v.ring()
		v.uptime += time.Second
	}
	if len(v.pending) != 3 {
		t.Errorf("it rang %d times in three intervals", len(v.pending))
	}
}

func TestTheControlKeysAbortWhileTyping(t *testing.T) {
	for _, key := range keys("ctrl+x", "ctrl+z") {
		f := emptyStation()
		open(t, f, 80, 24).keys("s " + key)
		if !slices.Contains(f.commands, view.Command(view.Abort{})) {
			t.Errorf("%s sent %v", key, f.commands)
		}
	}
}
