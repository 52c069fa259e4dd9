//go:build linux

package e2e

import (
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/kiss"
)

func TestAMoveAgainstTheSimulatorInATerminal(t *testing.T) {
	t.Parallel()
	p := newHome(t, "").console(80, 24).await("SIMULATED").await(`Battery +\d{4} mV`)
	p.press("4").await("Your move")
	for _, speed := range []string{"×2 ", "×5", "×10", "×20"} {
		p.press("+").await(speed)
	}
	p.press("e2e4\r").await(`1\. e4 +[a-hN]`).await("e2e4 answered").await("Your move")
	if code := p.press("q").exitCode(); code != 0 {
		t.Errorf("it quit with %d", code)
	}
}

func TestEverySortOfTerminalAndQuittingInATinyOne(t *testing.T) {
	t.Parallel()
	for env, forbidden := range map[string]string{"TERM=linux": `[^\x00-\x7F]|38;[25];`, "NO_COLOR=1": `\x1b\[[\d;]*\b(3[0-8]|9[0-7])\b[\d;]*m`, "TERM=xterm": `38;[25];`, "TERM=screen": `38;2;`} {
		p := newHome(t, "place = 'JO32'", env).console(46, 19).await("Health")
		code := p.press("q").exitCode()
		if found := regexp.MustCompile(forbidden).FindString(p.raw()); code != 0 || found != "" {
			t.Errorf("%s: exit %d, %q", env, code, found)
		}
	}
}

func TestTheLogbookIsWholeAfterEveryKill(t *testing.T) {
	t.Parallel()
	h, rng, logged := newHome(t, ""), rand.New(rand.NewPCG(1, 2)), 0
	for range 4 {
		port := testenv.FreePort(t)
		p := h.start("serve", "--input", "kiss:127.0.0.1:"+port)
		tnc := tcpTNC(t, port)
		go func(n int) {
			for ; ; n++ {
				if _, err := tnc.Write(kiss.Append(nil, kiss.Data, beacon(fmt.Sprint(n)))); err != nil {
					return
				}
				time.Sleep(200 * time.Microsecond)
			}
		}(logged)
		// What another process has seen in the logbook must outlast the kill, which comes at some moment of a later batch.
		var seen int
		testenv.Eventually(t, "a batch", func() bool {
			seen = strings.Count(h.output("export", "--format", "satnogs"), "\n")
			return seen > logged
		})
		time.Sleep(time.Duration(rng.IntN(600)) * time.Millisecond)
		p.end(syscall.SIGKILL)

		var verdict string
		db := testenv.Must(sql.Open("sqlite", filepath.Join(h.dir, "logbook.db")))
		if err := errors.Join(db.QueryRow("PRAGMA integrity_check").Scan(&verdict), db.Close()); err != nil || verdict != "ok" {
			t.Fatal(verdict, err)
		}
		lines := strings.Split(strings.TrimSpace(h.output("export")), "\n")
		for n, line := range lines {
			if logged = len(lines); logged < seen || !strings.Contains(line, fmt.Sprintf(`TEST:%d"`, n)) {
				t.Fatalf("%d frames of %d seen, and frame %d is %s", logged, seen, n, line)
			}
		}
	}
}

func TestViewersComeAndGoWhileTheStationRuns(t *testing.T) {
	t.Parallel()
	h, port := newHome(t, ""), testenv.FreePort(t)
	station := h.start("serve", "--input", "kiss:127.0.0.1:"+port)
	tnc := tcpTNC(t, port)
	if second := h.start("serve", "--input", "udp:"+port); second.exitCode() != 1 || !strings.Contains(second.text(), "another station") {
		t.Error("a second station was not refused")
	}
	hungUp, stuck, healthy := h.console(80, 24).await("attached"), h.console(80, 24).await("attached"), h.console(80, 24).await("attached")
	_ = errors.Join(hungUp.tty.Close(), stuck.Process.Signal(syscall.SIGSTOP))
	hungUp.exitCode()
	for n := range 2000 {
		send(tnc, fmt.Sprint("frame ", n))
	}
	station.await("frame 1999")
	healthy.await("frame 1999").press("sqo\r").await("QO-100")
	healthy.press("q").exitCode()
	send(tnc, "still there")
	station.await("listening for QO-100").await("still there")
	_ = stuck.Process.Signal(syscall.SIGCONT)
	stuck.await("still there")
}

func TestKissutilReadsOurServerAndSiDSGetsTheFrame(t *testing.T) {
	t.Parallel()
	kissutil := testenv.Program(t, "kissutil", "direwolf")
	uploads := make(chan string, 1000)
	database := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { uploads <- r.FormValue("noradID") }))
	defer database.Close()
	ours, theirs := testenv.FreePort(t), testenv.FreePort(t)
	h := newHome(t, fmt.Sprintf("call = 'N0CALL'\nplace = 'JO32'\n[kiss_server]\nlisten = '%s'\n[sids]\nurl = '%s'\ntoken = 'hush'", ours, database.URL))
	station := h.start("serve", "--input", "kiss:127.0.0.1:"+theirs)
	tnc := tcpTNC(t, theirs)
	h.program = kissutil
	client := h.command("-h", "127.0.0.1", "-p", ours)
	keyboard := testenv.Must(client.StdinPipe())
	client.start()
	testenv.Eventually(t, "kissutil's line", func() bool {
		testenv.Must(tnc.Write(kiss.Append(nil, kiss.Data, ax25.Beacon(ax25.Address{Call: "RS0ISS"}, ax25.Address{Call: "CQ"}, []byte(">hello")))))
		return strings.Contains(client.text(), "RS0ISS>CQ:>hello")
	})
	_ = keyboard.Close()
	if got := <-uploads; got != "25544" || strings.Contains(station.text(), "hush") {
		t.Errorf("uploaded for %s", got)
	}
}

func TestTheMailboxThroughAKISSPort(t *testing.T) {
	t.Parallel()
	port := testenv.FreePort(t)
	newHome(t, "").start("simulate", "--sat", "fo-12", "--kiss", port, "--speed", "10")
	h := newHome(t, "call = 'N0CALL'\ninputs = ['kiss:127.0.0.1:"+port+"']\n[transmit]\nvia = 'kiss'")
	p := h.console(100, 30, "--sat", "fo-12").await("Channel 00")
	p.press("8c\r").await("cannot hear this: silent since")
	p.press("y").await("JAS>").press("r1\r").await("This mailbox is simulated")
	if p.press("q").exitCode(); !strings.Contains(h.output("export", "--sent"), "SABM") {
		t.Error("what was sent is not in the logbook")
	}
}
