package sim

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
	"time"

	"birdwatch/decode/game"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem/sstv"
)

const (
	// firstSlot opens on a power packet, with Morse and a picture soon after.
	firstSlot = len(game.Slots) + 2
	boardTime = 9500 * time.Millisecond
)

// uresat keeps URESAT-1's schedule and plays black. It answers a move in the
// first gap, where the real one made amateurs wait for its next board packet.
type uresat struct {
	*Bird
	position game.Position
	board    hades.Board
	// news is set when the board has changed since it was last sent.
	news bool
}

func newURESAT(b *Bird) *uresat {
	return &uresat{Bird: b, position: game.Start(), board: hades.Board{Status: hades.AwaitingMove, Placement: game.Opening}}
}

func (*uresat) timing() (period, past time.Duration) { return game.SlotLength, 6 * game.CycleLength }

func (u *uresat) send(slot int, at time.Time, age time.Duration) Transmission {
	slot += firstSlot + 100*len(game.Slots) // never negative
	kind := cycle(cycle(game.Slots[:], slot), slot/len(game.Slots))
	switch {
	// Of the past, the last cycle's packets and a thinned history of power and temperature are enough.
	case age > 0 && kind < 1, age > game.CycleLength && (kind > 2 || slot%12 > 5), kind == game.Voice, kind == game.Spare:
		return Transmission{}
	case kind == game.Morse:
		return Transmission{telemetry.ModeCW, [][]byte{[]byte("VVV DE AO4URE SIMULATED")}}
	case kind == game.Picture:
		return Transmission{telemetry.ModeRobot36, [][]byte{testCard()}}
	case kind == hades.Type(hades.BoardByte):
		return u.sendBoard()
	}
	frame := u.Sat.Layout.Match([]byte{byte(kind << 4)})
	if frame == nil {
		return Transmission{}
	}
	return Transmission{u.Sat.Modes[0], [][]byte{u.encode(frame, u.readingsAt(at, map[string]float64{"tpe": 87.5}))}}
}

func (u *uresat) sendBoard() Transmission {
	t := Transmission{u.Sat.Modes[0], [][]byte{u.board.Packet()}}
	if u.news = u.board.Status == hades.Thinking; u.news {
		u.reply()
	}
	return t
}

func (u *uresat) answer(_ time.Time, room time.Duration) Transmission {
	if !u.news || room < boardTime {
		return Transmission{}
	}
	return u.sendBoard()
}

func (u *uresat) hear(packet []byte, _ time.Time) {
	m, isMove := hades.ParseMove(packet)
	if !isMove || u.board.Status == hades.Thinking {
		return
	}
	if len(u.position.Legal()) == 0 { // the last game is over
		u.position = game.Start()
	}
	if u.news, u.board.Status = true, hades.InvalidMove; u.play(m.Squares) {
		u.board.Call, u.board.Status = m.Call, hades.Thinking
	}
}

func (u *uresat) play(squares string) (legal bool) {
	if u.position, legal = u.position.Play(squares); legal {
		u.board.Placement, u.board.LastMove = u.position.Placement(), squares
	}
	return legal
}

// reply looks one exchange ahead, and otherwise likes the middle of the board.
func (u *uresat) reply() {
	best, bestScore := "", math.Inf(-1)
	for _, move := range u.position.Legal() {
		next, _ := u.position.Play(move)
		score := 1000.0 // unless white has an answer
		for _, answer := range next.Legal() {
			after, _ := next.Play(answer)
			score = min(score, material(after.Placement()))
		}
		score += 0.3*u.rng.Float64() - 0.1*(math.Abs(float64(move[2]-'a')-3.5)+math.Abs(float64(move[3]-'1')-3.5))
		if score > bestScore {
			best, bestScore = move, score
		}
	}
	if u.board.Status = hades.AwaitingMove; !u.play(best) {
		u.position = game.Start()
		u.board = hades.Board{Status: hades.NoGame, Placement: game.Opening}
	}
}

// material returns black's lead in pawns.
func material(placement string) (lead float64) {
	for piece, worth := range map[string]int{"p": 1, "n": 3, "b": 3, "r": 5, "q": 9} {
		lead += float64(worth * (strings.Count(placement, piece) - strings.Count(placement, strings.ToUpper(piece))))
	}
	return lead
}

// testCard returns a PNG of a planet under colour bars, lettered SIM.
func testCard() []byte {
	letters := []string{"111 111 10001", "100 010 11011", "111 010 10101", "001 010 10001", "111 111 10001"}
	picture := image.NewRGBA(image.Rect(0, 0, sstv.Width, sstv.Height))
	for i := range sstv.Width * sstv.Height {
		x, y := i%sstv.Width, i/sstv.Width
		c, row, column := color.RGBA{5, 8, 25, 255}, (y-50)/12, (x-82)/12
		switch height := math.Hypot(float64(x-160), float64(y-480)) - 340; {
		case y < 30:
			bar := 7 - x/40
			c = color.RGBA{uint8(bar >> 1 & 1 * 220), uint8(bar >> 2 * 220), uint8(bar & 1 * 220), 255}
		case y >= 50 && x >= 82 && row < len(letters) && column < len(letters[0]) && letters[row][column] == '1':
			c = color.RGBA{255, 255, 255, 255}
		case height < 0 && math.Sin(float64(x)/23)+math.Sin(float64(x+3*y)/31) > 0.7:
			c = color.RGBA{70, 150, 70, 255}
		case height < 0:
			c = color.RGBA{20, 80, 190, 255}
		case height < 10:
			c = color.RGBA{120, 190, 255, 255}
		}
		picture.SetRGBA(x, y, c)
	}
	var out bytes.Buffer
	_ = png.Encode(&out, picture) // a buffer cannot fail
	return out.Bytes()
}
