package ui

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/config"
	"birdwatch/radio/orbits"
	"birdwatch/radio/station"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

var (
	update = flag.Bool("update", false, "rewrite docs/keys.md")
	noon   = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)
)

// fake is a station that shows one snapshot and keeps the commands that it gets.
type fake struct {
	shot     *view.Snapshot
	commands []view.Command
	reply    view.Reply
}

func (f *fake) Snapshot() *view.Snapshot { return f.shot }

func (f *fake) Do(c view.Command) (view.Reply, error) {
	f.commands = append(f.commands, c)
	return f.reply, nil
}

func emptyStation() *fake {
	return &fake{shot: &view.Snapshot{Now: noon, SkyNow: noon, Origin: telemetry.OriginLive, Telemetry: &view.Telemetry{}, Log: &view.Log{}, Sky: &view.Sky{}, Mailbox: &view.Mailbox{Peer: "8J1JAS"}}}
}

// screen drives a console with no terminal.
type screen struct {
	*console
	t *testing.T
}

func open(t *testing.T, s view.Station, w, h int) screen {
	c := newConsole(s, config.Display{}, widget.Rich)
	c.w, c.h = w, h
	return screen{c, t}
}

// settle gives the tab its turn and answers what it asks, as Bubble Tea would.
func (s screen) settle() {
	for range 3 {
		s.shot = s.station.Snapshot()
		if f, follows := s.tabs[s.current].(follower); follows {
			f.follow()
		}
		for len(s.pending) > 0 {
			command := s.pending[0]
			s.pending = s.pending[1:]
			if reply, ok := command().(replyMsg); ok {
				reply()
			}
		}
	}
	s.draw()
}

// keys presses each word: the name of a key, or else text to type.
func (s screen) keys(words string) screen {
	s.settle()
	for word := range strings.FieldsSeq(words) {
		if slices.Contains(keys("enter", "esc", "tab", "up", "down", "left", "right", "end", "space"), word) || strings.HasPrefix(word, "ctrl+") {
			s.press(word, "")
			s.settle()
			continue
		}
		for _, r := range word {
			s.press(string(r), string(r))
			s.settle()
		}
	}
	return s
}

func (s screen) text() string { return s.canvas.Render(false) }

// shows wants each pattern on the screen.
func (s screen) shows(patterns ...string) screen {
	s.t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(s.text()) {
			s.t.Errorf("no %q in:\n%s", pattern, s.text())
		}
	}
	return s
}

func (s screen) click(text string) screen {
	for y, row := range strings.Split(s.text(), "\n") {
		if before, _, found := strings.Cut(row, text); found {
			s.canvas.Click(canvas.Width(before), y)
			break
		}
	}
	return s.keys("")
}

// simulated runs a test against the simulated station, on a clock of its own.
func simulated(t *testing.T, sat string, test func(*testing.T, *station.Station)) {
	t.Helper()
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		c := testenv.Must(catalog.New())
		s := testenv.Must(station.New(station.Options{
			Config: config.Default(), Home: config.HomeAt(t.TempDir()), Catalog: c, Orbits: testenv.Must(orbits.Open("")), Sat: testenv.Must(c.Find(sat)), Simulated: true,
		}))
		go func() { _ = s.Run(t.Context()) }()
		time.Sleep(6 * time.Second)
		test(t, s)
	})
}

// everyWay draws each tab at each size, in each sort of terminal, and holds what must always be so.
func everyWay(t *testing.T, s view.Station) {
	t.Helper()
	for i, size := range [][2]int{{80, 24}, {120, 36}, {200, 55}, {73, 41}, {46, 19}, {10, 4}, {1, 1}} {
		v := open(t, s, size[0], size[1])
		v.theme, v.canvas.ASCII = widget.NewTheme(widget.Depth(2-i%3), i%2 == 0), i%2 == 1
		for _, presses := range strings.Split("1|2|enter|esc end|3|m|4|5|6|7|enter|v|v|v|v|v|8|w|esc s|esc ?", "|") {
			rows := strings.Split(v.keys(presses).text(), "\n")
			if len(rows) != size[1] || slices.ContainsFunc(rows, func(row string) bool { return canvas.Width(row) != size[0] }) {
				t.Fatalf("%v after %q is not its size:\n%s", size, presses, v.text())
			}
			if strings.Contains(v.text(), "%!") || strings.Contains(v.text(), "NaN") || v.canvas.ASCII && strings.ContainsFunc(v.text(), func(r rune) bool { return r > '~' }) {
				t.Fatalf("%v after %q:\n%s", size, presses, v.text())
			}
			if styled := v.canvas.Render(true); v.theme.Depth == widget.Mono && regexp.MustCompile(`[\[;][349]\d`).MatchString(strings.Join(regexp.MustCompile("\x1b[^m]*m").FindAllString(styled, -1), "")) {
				t.Fatalf("%v after %q has colour", size, presses)
			}
			if size[0] > 40 && v.dialog == nil {
				v.shows("q quit")
			}
		}
	}
}

func TestEmptyPanelsSayWhatWouldFillThem(t *testing.T) {
	everyWay(t, emptyStation())
	v := open(t, emptyStation(), 80, 24)
	for key, pattern := range map[string]string{"1": "Telemetry appears", "2": "Telemetry appears", "3": "Telemetry appears", "4": "URESAT-1 plays", "5": "need your place", "6": "carries", "7": "Frames appear", "8": "Press c"} {
		v.keys(key).shows(pattern)
	}
}

func TestURESAT(t *testing.T) {
	simulated(t, "uresat-1", func(t *testing.T, s *station.Station) {
		everyWay(t, s)
		v := open(t, s, 80, 24).keys("").shows("SIMULATED", "birdwatch init", `LOS in \d\d:\d\d`, `az \d+° el \d+°`, `Battery +\d{4} mV +■+ [▁-▇]+`, "LOCK")
		v.keys("2").shows(`Battery +\d{4} mV .*\d{4}…\d{4}`).keys("enter").shows(`Raw +\d+ in vbat1`, `1400\*x // 1000`, "[⠁-⣿]")
		v.keys("esc /cpu enter").shows(`CPU temp .*\d…[\d.]+…\d`).keys("esc /light enter end enter").shows("Detector 4 light", "sample")
		v.keys("3").shows(`Battery state ·+ +charged`, `status\[11\] = 05 +0000 0101`)
		v.keys("6").shows("hades50", `Eb/N0 +\d\d`, "Waterfall", "Eye", `\d+ good, 0 failed`)
		v.keys("4 Nf3 enter")
		time.Sleep(140 * time.Second)
		v.keys("").shows(`1\. Nf3 +\w`, "g1f3 answered", `Next board in \d`)
		v.keys("7 v").shows("VVV DE AO4URE").keys("v v v").shows("Picture", "▀{30}")
	})
}

func TestAO40(t *testing.T) {
	simulated(t, "ao-40", func(t *testing.T, s *station.Station) {
		everyWay(t, s)
		v := open(t, s, 80, 24).keys("2").shows(`Main battery voltage +2\d\.\d\d V`).keys("/solar enter").shows(`Solar array 1.* dead`)
		v.keys("esc /EPU enter").shows("unpowered").keys("esc end enter").shows("Main battery voltage, V", "mean anomaly")
		v.keys("3 /1C8 enter").shows(`#1C8 = 01 +0000 0001`, `0 S2 Tx ·+ +on`).keys("esc m").shows("IF matrix", `MB +[· ]+●`)
		v.keys("7 v").shows("Bulletin K").keys("v").shows(`\d{4}-\d\d-\d\d \d\d:\d\d:\d\d +EVENT #0001`).keys("v").shows(`dump-SM-9, \d of 9 pieces`, "■·|·■")
		if v.keys("v v v v"); !strings.Contains(v.canvas.Render(true), "\x1b[7m SIMULATED ") {
			t.Error("the bulletin has lost its highlight")
		}
		open(t, s, 140, 40).keys("3").shows(`On-board clock ·+ +\d{4}-`, `Orbit number ·+ +11\d\d`, `Wheel 1 speed ·+ +0 rpm`, `Stopwatch 0 ·+ +\d+\.\d\d s`).keys("5").shows(`MA +\d+/256`)
	})
}

func TestAtmoCube(t *testing.T) {
	simulated(t, "atmocube", func(t *testing.T, s *station.Station) {
		everyWay(t, s)
		v := open(t, s, 120, 36).keys("5").shows("Next 24 hours", "Elevation", "Doppler", "Margin", "dB expected", "×", "sunlit|in eclipse", "●")
		v.click("2 Analogue").shows("Latitude", "1024 samples").click("Field X").click("Field X").shows(`x\*5/4096 - 2.5`)
		v.keys("s fo12 enter")
		time.Sleep(time.Second)
		v.keys("2 esc").shows("FO-12", `Channel 00 +\d{3}`).keys("8 c enter")
		time.Sleep(10 * time.Second)
		v.keys("w all enter Hello enter Text ctrl+d")
		time.Sleep(15 * time.Second)
		v.keys("").shows("connected, try 1", "Message 2 stored")
	})
}

func TestNothingIsTransmittedWithoutAYes(t *testing.T) {
	f := emptyStation()
	f.shot.Chess, f.shot.Call = &view.Chess{Status: "your move", Placement: game.Opening, PlayBlack: true, Legal: []string{"d7d5"}}, "N0CALL"
	f.shot.Transmitter, f.reply.Move = view.Transmitter{OnAir: true, Warnings: []string{"it is below the horizon"}}, &view.CheckedMove{Move: "d7d5"}
	v := open(t, f, 80, 24).keys("4").shows(`(?s)1 .*8 .*h +g +f`)
	v.keys("right down down down down down enter up up enter").shows("Send d7d5 as N0CALL", "below the horizon").keys("enter n")
	f.reply.Move.Objection = "not legal"
	v.keys("d7d5 enter").shows("all the same").keys("y y")
	f.shot.Transmitter.Keyed = true
	v.keys("left").shows(" TX ", "x ABORT").keys("x")
	if want := []view.Command{view.CheckMove{Text: "d7d5"}, view.CheckMove{Text: "d7d5"}, view.SendMove{Move: "d7d5", Force: true, Confirmed: true}, view.Abort{}}; !slices.Equal(f.commands, want) {
		t.Errorf("sent %+v", f.commands)
	}
}

func TestAlarmsLostInputsAndTextFromTheAir(t *testing.T) {
	f := emptyStation()
	channel := &telemetry.Channel{ID: "e", Label: "Battery low", Class: telemetry.ClassDigital}
	f.shot.Telemetry.Readings = []view.Reading{{Value: telemetry.Value{Channel: channel, Text: "RAISED", Flag: telemetry.FlagAlarm}, At: noon.Add(-5 * time.Hour)}}
	f.shot.Notices = []view.Notice{{Level: view.LevelAlarm, Text: "input lost"}}
	f.shot.Mailbox.Transcript = []view.Line{{Text: "a\x1b]0;b\x07\u009b漢\u0301c"}}
	v := open(t, f, 80, 24).keys("").shows("ALARM: input lost", `Battery low +RAISED ALARM +5h`)
	if v.keys("8").shows(`a\?\]0;b\?{4}c`); strings.Contains(v.canvas.Render(true), "\x1b]") {
		t.Error("a control sequence got through")
	}
}

func TestTheBellRingsOnceBeforeAOS(t *testing.T) {
	f := emptyStation()
	f.shot.Sky.Forecasts = []view.Forecast{{Passes: []view.Pass{{AOS: noon.Add(30 * time.Second)}, {AOS: noon.Add(time.Hour)}}}}
	c := newConsole(f, config.Display{Bell: true}, widget.Mono)
	c.ring()
	if c.ring(); len(c.pending) != 1 {
		t.Errorf("it rang %d times", len(c.pending))
	}
}

func TestASCIIIsChosenForTerminalsThatNeedIt(t *testing.T) {
	for env, want := range map[[2]string]bool{{"linux", "en_GB.UTF-8"}: true, {"xterm", "C"}: true, {"screen", "de_DE.utf8"}: false, {"xterm", ""}: false} {
		if wantsASCII(func(name string) string { return map[string]string{"TERM": env[0], "LANG": env[1]}[name] }) != want {
			t.Errorf("%v should be %v", env, want)
		}
	}
}

func TestTheManualListsTheKeys(t *testing.T) {
	c := newConsole(emptyStation(), config.Display{}, widget.Mono)
	sections := c.sections(c.tabs...)
	page := "# Keys\n\n<!-- Made from the key table by: go test ./ui -update -->\n\nThe mouse chooses tabs, rows and squares, and its wheel scrolls. `?` lists the keys of the tab in view.\n"
	for _, s := range slices.Concat(sections[len(sections)-1:], sections[:len(sections)-1]) {
		page += "\n## " + s.title + "\n\n| Key | Does |\n|---|---|\n"
		for _, b := range s.bindings {
			page += fmt.Sprintf("| `%s` | %s |\n", b.name(), b.help)
		}
	}
	path := filepath.Join(testenv.Root(), "docs", "keys.md")
	if *update && os.WriteFile(path, []byte(page), 0o644) != nil || string(testenv.Must(os.ReadFile(path))) != page {
		t.Error("docs/keys.md is out of date: run go test ./ui -update")
	}
}
