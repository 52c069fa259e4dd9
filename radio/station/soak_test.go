package station

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/internal/fulldisk"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/logbook"
	"birdwatch/radio/view"
)

// TestSoak runs a station through days of passes while everything around it fails at random.
// SOAK_DAYS and SOAK_SEED choose another run than one day with seed 1.
func TestSoak(t *testing.T) {
	t.Parallel()
	days := testenv.Must(strconv.Atoi(cmp.Or(os.Getenv("SOAK_DAYS"), "1")))
	seed := testenv.Must(strconv.ParseUint(cmp.Or(os.Getenv("SOAK_SEED"), "1"), 10, 64))
	length := time.Duration(days) * 24 * time.Hour
	if testing.Short() {
		length = 8 * time.Hour
	}
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		bubble(t, func(t *testing.T) {
			k := &soak{t: t, dice: rand.New(rand.NewPCG(seed, 0)), disk: disk, sky: newSoakWorld(t)}
			k.run(length)
		})
	})
}

// soak is the operator, and fate. Both act once a second, from the test's goroutine.
type soak struct {
	t       *testing.T
	dice    *rand.Rand
	disk    fulldisk.Disk
	sky     *soakWorld
	station *Station
	// faults are those in progress, by the thing that they affect.
	faults   map[string]fault
	injected int
	moved    []string
}

type fault struct {
	until time.Time
	mend  func()
}

// footprint is what a station holds on to.
type footprint struct {
	heapBytes  int64
	goroutines int
}

func (k *soak) run(length time.Duration) {
	k.faults = map[string]fault{}
	s, stop := start(k.t, k.sky.options)
	k.station = s
	k.sky.station.Store(s)

	k.live(length / 3)
	early := k.settle()
	k.live(2 * length / 3)
	late := k.settle()
	for _, n := range s.Snapshot().Notices {
		if n.Level == view.LevelAlarm {
			k.t.Errorf("all is mended, and an alarm stands: %s", n.Text)
		}
	}
	stop()
	time.Sleep(time.Hour) // for a hung sound card to let go

	if late.heapBytes > early.heapBytes+1<<20 || late.goroutines > early.goroutines+2 {
		k.t.Errorf("the station grew from %+v to %+v", early, late)
	}
	k.sky.ledger.audit(k.t, k.logged())
	k.t.Logf("%d faults; %v; %v; from %+v to %+v", k.injected, k.sky.air, k.sky.ledger, early, late)
	if k.injected < 20 || k.sky.air.moves < 5 || k.sky.air.packets < 5 || k.sky.ledger.uploads() < 200 {
		k.t.Error("too little happened for this to prove anything")
	}
}

func (k *soak) live(length time.Duration) {
	for end := time.Now().Add(length); time.Now().Before(end) && !k.t.Failed(); {
		k.second()
		// Most is made to happen when it matters.
		oneIn := 900
		if k.sky.beacon(k.dice) {
			oneIn = 30
		}
		if k.dice.IntN(oneIn) == 0 {
			k.command()
		}
		if k.dice.IntN(2*oneIn) == 0 || k.sky.rig.State().PTT != 0 && k.dice.IntN(30) == 0 {
			k.inject()
		}
	}
}

func (k *soak) second() {
	time.Sleep(time.Second)
	k.sky.watchPTT()
	for what, f := range k.faults {
		if time.Now().After(f.until) {
			f.mend()
			delete(k.faults, what)
		}
	}
}

// settle waits for every fault to end and every queue to empty.
func (k *soak) settle() footprint {
	k.do(view.Abort{})
	for range 40 * 60 {
		k.second()
	}
	k.sky.rig.TakeCommands()
	k.sky.rotator.TakeCommands()
	runtime.GC()
	runtime.GC() // which empties the pools
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return footprint{heapBytes: int64(memory.HeapAlloc), goroutines: runtime.NumGoroutine()}
}

// do does not wait, as the console does not. Many commands are refused, which is part of the test.
func (k *soak) do(c view.Command) {
	go func() { _, _ = k.station.Do(c) }()
}

func (k *soak) command() {
	sat := soakBirds[k.dice.IntN(len(soakBirds))]
	move := view.SendMove{Move: "e2e4", Sat: "chess", Force: true, Confirmed: true}
	commands := []view.Command{
		move, move, move,
		view.SendMove{Move: "e2e4", Sat: sat.id, Force: true},
		view.Connect{Call: sat.call, Confirmed: true},
		view.Connect{Call: sat.call, Confirmed: true},
		view.Connect{Call: sat.call},
		view.SendLine{Text: "F"},
		view.Disconnect{},
		view.Abort{},
		view.Choose{Sat: sat.id},
		view.Choose{}, view.Choose{}, view.Choose{},
		view.KeepDraft{Draft: view.Draft{Body: time.Now().String()}},
		view.Engage{Device: view.DeviceRotator, Engaged: k.dice.IntN(4) > 0},
		view.ShowPlot{Channel: "tcpu", Reach: view.ReachAll},
	}
	k.do(commands[k.dice.IntN(len(commands))])
}

// begin starts a fault, unless the same thing has one already.
func (k *soak) begin(what string, longest time.Duration, spoil, mend func()) {
	if _, has := k.faults[what]; has {
		return
	}
	k.injected++
	spoil()
	lasts := time.Duration(k.dice.Int64N(int64(longest)))
	k.faults[what] = fault{until: time.Now().Add(lasts), mend: mend}
}

func (k *soak) inject() {
	w := k.sky
	switch k.dice.IntN(10) {
	case 0, 1:
		quirks := soakQuirks[k.dice.IntN(len(soakQuirks))]
		k.begin("radio", time.Minute, func() { w.spoilRadio(quirks) }, w.mendRadio)
	case 2:
		mute := rigsim.Quirks{Answers: map[string]string{"": ""}}
		mend := func() { w.rotator.SetQuirks(rigsim.Quirks{}) }
		k.begin("rotator", time.Minute, func() { w.rotator.SetQuirks(mute) }, mend)
	case 3:
		k.begin("front panel", time.Second, w.resetRadio, func() {})
	case 4:
		k.begin("card", time.Minute, func() { w.cardHangs.Store(true) }, func() { w.cardHangs.Store(false) })
	case 5:
		tnc := w.tncs[k.dice.IntN(len(w.tncs))]
		k.begin("tnc", time.Minute, tnc.unplug, tnc.plugIn)
	case 6:
		size := k.dice.Uint32N(2) * k.dice.Uint32N(200_000)
		k.begin("disk", 5*time.Minute, func() { k.disk.Fill(size) }, k.disk.Free)
	case 7:
		k.begin("disk", time.Minute, k.moveLogbook, func() {})
	case 8:
		status := []int32{unreachable, hangs, 401, 429, 500, 503}[k.dice.IntN(6)]
		k.begin("server", 5*time.Minute, func() { w.serverFault.Store(status) }, func() { w.serverFault.Store(0) })
	case 9:
		step := []time.Duration{2 * time.Second, time.Minute, time.Hour, 72 * time.Hour}[k.dice.IntN(4)]
		if k.dice.IntN(2) == 0 {
			step = -step
		}
		k.begin("clock", 2*time.Minute, func() { w.setClock(step) }, func() { w.setClock(0) })
	}
}

func (k *soak) moveLogbook() {
	home := k.sky.options.Home
	aside := filepath.Join(home.DataDir, fmt.Sprintf("old%d.db", len(k.moved)))
	if err := os.Rename(home.LogbookFile(), aside); err == nil {
		k.moved = append(k.moved, aside)
	}
}

// logged returns the frames received, from every logbook that there has been.
func (k *soak) logged() (all []logbook.Entry) {
	for _, path := range append(k.moved, k.sky.options.Home.LogbookFile()) {
		book := testenv.Must(logbook.Open(path))
		err := book.Each(logbook.Query{}, func(e logbook.Entry) error {
			all = append(all, e)
			return nil
		})
		if err != nil || book.Close() != nil {
			k.t.Errorf("%s is damaged: %v", path, err)
		}
	}
	return all
}
