package rigctl

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/internal/rigsim"
)

func modelled(q rigsim.Quirks) *Rig {
	return NewRig("rig:1", Options{Dial: rigsim.Shack{"rig:1": rigsim.New("FM", q)}.Dial})
}

// exercise gives every command, and reads back what can be.
func exercise(t *testing.T, rig *Rig) {
	t.Helper()
	defer rig.Close()
	ctx := t.Context()
	if testenv.Must(rig.SendsOnOther(ctx)) {
		t.Error("split reads as on before it is")
	}
	if err := errors.Join(rig.Split(ctx, "VFOB"), rig.SetPTT(ctx, PTTData), rig.SetPTT(ctx, PTTOff)); err != nil {
		t.Fatal(err)
	}
	if !testenv.Must(rig.SendsOnOther(ctx)) {
		t.Error("split reads as off")
	}
	for hz, vfo := range map[int64]VFO{435_000_010: rig.Current(), 145_900_020: rig.Transmitting()} {
		want := Mode{Name: "PKTUSB", PassbandHz: 2700}
		if err := errors.Join(vfo.Tune(ctx, hz), vfo.SetMode(ctx, want)); err != nil {
			t.Fatal(err)
		}
		gotHz, mode := testenv.Must(vfo.FrequencyHz(ctx)), testenv.Must(vfo.Mode(ctx))
		if gotHz != hz || mode != want {
			t.Errorf("set to %d, it is on %d in %+v", hz, gotHz, mode)
		}
	}
}

func TestRigctldWithAndWithoutVFO(t *testing.T) {
	for _, flags := range [][]string{{"-P", "RIG"}, {"-P", "RIG", "--vfo"}} {
		address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), flags...)
		exercise(t, NewRig(address, Options{}))
	}
}

func TestEveryVersionsGreeting(t *testing.T) {
	for _, q := range []rigsim.Quirks{
		{Greeting: "CHKVFO 0"},
		{Greeting: "CHKVFO 0\nRPRT 0"},
		{Greeting: "RPRT 1"},
		{Greeting: "RPRT -11"},
		{Answers: map[string]string{`\chk_vfo`: ""}},
		{NamesVFO: true, Greeting: "CHKVFO 1"},
		{NamesVFO: true, Greeting: "ChkVFO: 1"},
		{NamesVFO: true, Delay: 6 * time.Second},
		{NamesVFO: true, Delay: 12 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) { exercise(t, modelled(q)) })
	}
}

func TestFailuresAreToldApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := modelled(rigsim.Quirks{Answers: map[string]string{"f": "RPRT -11", "m": "RPRT -5", "i": "", "x": "\n0"}})
		defer rig.Close()
		ctx := t.Context()
		if _, err := rig.Current().FrequencyHz(ctx); !IsLacking(err) {
			t.Errorf("a blind radio: %v", err)
		}
		if _, err := rig.Current().Mode(ctx); !IsRefusal(err) || IsLacking(err) {
			t.Errorf("a radio that is off: %v", err)
		}
		if _, err := rig.Transmitting().Mode(ctx); !IsLacking(err) {
			t.Errorf("a mode with no name: %v", err)
		}
		if _, err := rig.Transmitting().FrequencyHz(ctx); !errors.Is(err, ErrSilent) {
			t.Errorf("silence: %v", err)
		}
		brief, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		began := time.Now()
		if _, err := rig.Transmitting().FrequencyHz(brief); err == nil || time.Since(began) != time.Second {
			t.Errorf("giving up took %v: %v", time.Since(began), err)
		}
	})
}
