package hades

import (
	"fmt"
	"regexp"
	"strings"

	"birdwatch/decode/text"
)

// The type bytes of URESAT-1's chess packets.
const (
	moveByte  = 0xA7
	BoardByte = 0xB7
)

const (
	callBytes   = 6
	movePacket  = 1 + callBytes + 2
	boardPacket = 1 + callBytes + 4 + 32
	// pieces are the FEN letters of the codes in a board packet.
	pieces = ".PRNBQKprnbqk"
)

var (
	callForm = regexp.MustCompile(`^[A-Z0-9]{1,6}$`)
	moveForm = regexp.MustCompile(`^[a-h][1-8][a-h][1-8]$`)
)

// GameStatus is what the satellite's player is doing.
type GameStatus uint8

// The states of the game.
const (
	NoGame GameStatus = iota
	AwaitingMove
	Thinking
	InvalidMove
)

// Move is the uplink packet. It has no field for a promotion.
type Move struct {
	Call string
	// Squares reads like "c2c4".
	Squares string
}

// Packet returns the clear packet. A short callsign is padded with spaces.
func (m Move) Packet() ([]byte, error) {
	call, squares := strings.ToUpper(m.Call), strings.ToLower(m.Squares)
	if !callForm.MatchString(call) {
		return nil, fmt.Errorf("the callsign %q does not fit a move: it must be one to six letters and digits", m.Call)
	}
	if !moveForm.MatchString(squares) || squares[:2] == squares[2:] {
		return nil, fmt.Errorf("%q is not a move: give two different squares, as in e2e4", m.Squares)
	}
	return append(fmt.Appendf([]byte{moveByte}, "%-6s", call), square(squares[:2]), square(squares[2:])), nil
}

// ParseMove reads a clear packet. Squares is empty if its bytes name no squares.
func ParseMove(packet []byte) (Move, bool) {
	if len(packet) != movePacket || Type(packet[0]) != Type(moveByte) {
		return Move{}, false
	}
	return Move{callOf(packet), squaresOf(packet[7], packet[8])}, true
}

// Board is the downlink packet.
type Board struct {
	// Call sent the last valid move.
	Call string
	// PlayBlack is set when the amateurs play black.
	PlayBlack bool
	// LastMove is empty before the first.
	LastMove string
	Status   GameStatus
	// Placement is the first field of a FEN, with "?" for a code that is no piece.
	Placement string
}

// ParseBoard reads a clear packet.
func ParseBoard(packet []byte) (Board, bool) {
	if len(packet) != boardPacket || Type(packet[0]) != Type(BoardByte) {
		return Board{}, false
	}
	var grid []byte
	for i := range 64 {
		if i > 0 && i%8 == 0 {
			grid = append(grid, '/')
		}
		grid = append(grid, (pieces + "???")[packet[11+i/2]>>(4-i%2*4)&15])
	}
	placement := string(grid)
	for run := 8; run > 0; run-- {
		placement = strings.ReplaceAll(placement, strings.Repeat(".", run), fmt.Sprint(run))
	}
	// The move is a little-endian word, so its destination comes first.
	return Board{callOf(packet), packet[7] == 1, squaresOf(packet[9], packet[8]), GameStatus(packet[10]), placement}, true
}

// Packet returns the clear packet.
func (b Board) Packet() []byte {
	packet := make([]byte, boardPacket)
	packet[0], packet[10] = BoardByte, byte(b.Status)
	copy(packet[1:1+callBytes], fmt.Sprintf("%-6s", b.Call))
	if b.PlayBlack {
		packet[7] = 1
	}
	if moveForm.MatchString(b.LastMove) {
		packet[9], packet[8] = square(b.LastMove[:2]), square(b.LastMove[2:])
	}
	at := 0
	for _, c := range []byte(b.Placement) {
		if code := strings.IndexByte(pieces, c); code >= 0 && at < 64 {
			packet[11+at/2] |= byte(code) << (4 - at%2*4)
			at++
		} else if c >= '1' && c <= '8' {
			at += int(c - '0')
		}
	}
	return packet
}

func callOf(packet []byte) string {
	return strings.TrimSpace(text.Clean(string(packet[1 : 1+callBytes])))
}

// square counts files from 0 and ranks from 1.
func square(name string) byte { return (name[0]-'a')<<4 | (name[1] - '0') }

func squaresOf(from, to byte) string {
	if s := string([]byte{'a' + from>>4, '0' + from&15, 'a' + to>>4, '0' + to&15}); moveForm.MatchString(s) {
		return s
	}
	return ""
}
