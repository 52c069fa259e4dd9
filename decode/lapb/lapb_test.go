package lapb

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

var (
	epoch        = time.Unix(1e9, 0)
	us, mailboxA = ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "8J1JAS"}
)

func config(local ax25.Address) Config {
	return Config{Local: local, Listen: local == mailboxA, Window: 2, PacketBytes: 16, Retries: 3, Timeout: 3 * time.Second, AckDelay: time.Second / 2, Idle: time.Minute, BitsPerS: 1200}
}

// path is one direction of a radio channel, which loses, repeats and delays frames but keeps their order.
type path struct {
	rng        *rand.Rand
	loss, echo float64
	queue      []ax25.Frame
	heldUntil  time.Time
}

func (p *path) carry(frames []ax25.Frame, to *Link, now time.Time) {
	for _, f := range frames {
		for again := true; again; again = p.rng.Float64() < p.echo {
			if p.rng.Float64() >= p.loss {
				p.queue = append(p.queue, testenv.Must(ax25.Parse(f.Bytes())))
			}
		}
	}
	for ; len(p.queue) > 0 && now.After(p.heldUntil); p.queue = p.queue[1:] {
		if to.Receive(p.queue[0], now); p.rng.IntN(8) == 0 {
			p.heldUntil = now.Add(time.Duration(p.rng.IntN(9000)) * time.Millisecond) // often past the timeout
		}
	}
}

func TestTextArrivesOnceAndInOrderUnderLossDuplicationAndDelay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var links [2]*Link
		var paths [2]*path
		var sent, got [2][]byte
		for i, local := range []ax25.Address{us, mailboxA} {
			c := config(local)
			c.Retries, c.Window = 100, rapid.IntRange(1, 7).Draw(t, "window")
			links[i], paths[i] = New(c), &path{rng: rng, loss: rapid.Float64Range(0, 0.35).Draw(t, "loss"), echo: rapid.Float64Range(0, 0.3).Draw(t, "echo")}
			sent[i] = rapid.SliceOfN(rapid.Byte(), 300, 600).Draw(t, "text")
			links[i].Send(sent[i])
		}
		links[0].Connect(mailboxA, epoch)
		links[0].Send(sent[0])
		for now := epoch; links[0].Unacked()+links[1].Unacked() > 0; now = now.Add(200 * time.Millisecond) {
			for i, l := range links {
				if rng.IntN(20) == 0 {
					l.SetBusy(rng.IntN(5) == 0, now)
				}
				out := l.Step(now)
				paths[i].carry(out.Frames, links[1-i], now)
				if got[1-i] = append(got[1-i], out.Text...); !bytes.HasPrefix(sent[1-i], got[1-i]) || now.Sub(epoch) > 3*time.Hour {
					t.Fatalf("after %v, %d bytes: %v", now.Sub(epoch), len(got[1-i]), out.Notes)
				}
			}
		}
		if !reflect.DeepEqual(got, sent) {
			t.Fatalf("got %d and %d bytes", len(got[0]), len(got[1]))
		}
	})
}

// talk gives a connected link one frame, and returns its answers.
func talk(t *testing.T, f ax25.Frame) string {
	t.Helper()
	l := New(config(mailboxA))
	l.Receive(ax25.Frame{From: us, To: mailboxA, Type: ax25.SABM, Command: true, Poll: true}, epoch)
	l.Step(epoch)
	f.To, f.From = mailboxA, cmp.Or(f.From, us)
	l.Receive(f, epoch)
	var answers []string
	for _, answer := range l.Step(epoch.Add(time.Second)).Frames {
		_, control, _ := strings.Cut(answer.Header(), " ")
		answers = append(answers, control)
	}
	return strings.Join(answers, "")
}

func TestAnswers(t *testing.T) {
	for want, f := range map[string]ax25.Frame{
		"<RR R1>":          {Type: ax25.I, Command: true, Info: []byte("a")},
		"<REJ R0>":         {Type: ax25.I, Command: true, NS: 1},
		"<RR R0 F>":        {Type: ax25.RR, Command: true, Poll: true},
		"<UA F>":           {Type: ax25.DISC, Command: true, Poll: true},
		"<FRMR><DISC P>":   {Type: ax25.RR, NR: 3},
		"<FRMR F><DISC P>": {Type: ax25.SABME, Command: true, Poll: true},
		"<DISC P>":         {Type: ax25.FRMR},
		"<DM F>":           {Type: ax25.SABM, Command: true, Poll: true, From: ax25.Address{Call: "N0CALL", SSID: 1}},
	} {
		if got := talk(t, f); got != want {
			t.Errorf("%s was answered %s, want %s", f.Header(), got, want)
		}
	}
}

func TestPollsThatConfirmNothingEndAtTheRetryLimit(t *testing.T) {
	l, polls := New(config(us)), 0
	l.Connect(mailboxA, epoch)
	l.Receive(ax25.Frame{From: mailboxA, To: us, Type: ax25.UA, Poll: true}, epoch)
	l.Send([]byte("never heard"))
	for now := epoch; now.Sub(epoch) < time.Hour; now = now.Add(time.Second) {
		for _, f := range l.Step(now).Frames {
			if f.Type == ax25.I && f.Poll {
				polls++
				l.Receive(ax25.Frame{From: mailboxA, To: us, Type: ax25.RR, Poll: true}, now)
			}
		}
	}
	if state, _, _ := l.State(); state != Disconnected || polls != 3 {
		t.Errorf("%s after %d polls", state, polls)
	}
}
