package rigctl

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/radio/internal/rigsim"
)

// dropper is a daemon that hangs up on a command some times, and then serves it.
type dropper struct {
	command string
	drops   int
	// sent counts how often the command came.
	sent int
}

func (d *dropper) rig() *Rig {
	shack := rigsim.Shack{"rig:1": rigsim.New("FM", rigsim.Quirks{NamesVFO: true})}
	dial := func(ctx context.Context, address string) (net.Conn, error) {
		socket, err := shack.Dial(ctx, address)
		return droppingConn{Conn: socket, daemon: d}, err
	}
	return NewRig("rig:1", Options{Dial: dial})
}

type droppingConn struct {
	net.Conn
	daemon *dropper
}

func (c droppingConn) Write(line []byte) (int, error) {
	if !strings.HasPrefix(string(line), c.daemon.command) {
		return c.Conn.Write(line)
	}
	c.daemon.sent++
	if c.daemon.sent > c.daemon.drops {
		return c.Conn.Write(line)
	}
	return 0, errors.Join(&net.OpError{Op: "write", Err: io.ErrClosedPipe}, c.Close())
}

func TestAQuestionOutlivesOneDroppedConnection(t *testing.T) {
	for _, command := range []string{`\chk_vfo`, "s", "u", "f", "m", "i", "x"} {
		synctest.Test(t, func(t *testing.T) {
			daemon := dropper{command: command, drops: 1}
			exercise(t, daemon.rig())
			if daemon.sent < 2 {
				t.Errorf("%q was sent %d times", command, daemon.sent)
			}
		})
	}
}

func TestADaemonThatAlwaysHangsUpIsAskedTwice(t *testing.T) {
	for _, command := range []string{`\chk_vfo`, "f"} {
		synctest.Test(t, func(t *testing.T) {
			daemon := dropper{command: command, drops: 100}
			rig := daemon.rig()
			defer rig.Close()
			_, err := rig.Current().FrequencyHz(t.Context())
			if !errors.Is(err, errDropped) || daemon.sent != 2 {
				t.Errorf("%q was sent %d times: %v", command, daemon.sent, err)
			}
		})
	}
}

func TestTheLossOfAnOlderConnectionIsPassedOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		daemon := dropper{command: "f", drops: 1}
		rig := daemon.rig()
		defer rig.Close()
		if err := rig.Greet(t.Context()); err != nil {
			t.Fatal(err)
		}
		time.Sleep(newFor)
		_, err := rig.Current().FrequencyHz(t.Context())
		if err == nil || daemon.sent != 1 {
			t.Errorf("it was sent %d times: %v", daemon.sent, err)
		}
	})
}

func TestKeyingIsNeverRepeated(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		daemon := dropper{command: "T", drops: 1}
		rig := daemon.rig()
		defer rig.Close()
		err := rig.SetPTT(t.Context(), PTTOn)
		if !errors.Is(err, errDropped) || daemon.sent != 1 {
			t.Errorf("it was sent %d times: %v", daemon.sent, err)
		}
	})
}
