// Package game follows URESAT-1's game of chess from its board packets.
package game

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/corentings/chess/v2"

	"birdwatch/decode/hades"
)

// Opening is the placement before the first move.
const Opening = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR"

// Position is a board with its side to move and its rights.
type Position struct{ *chess.Position }

// fenLock is held while the chess library reads a FEN, which it does through one buffer for the whole process.
var fenLock sync.Mutex

// Start returns the opening position.
func Start() Position {
	fenLock.Lock()
	defer fenLock.Unlock()
	return Position{Position: chess.StartingPosition()}
}

func readFEN(fen string) (Position, bool) {
	fenLock.Lock()
	defer fenLock.Unlock()
	position := &chess.Position{}
	err := position.UnmarshalText([]byte(fen))
	return Position{Position: position}, err == nil
}

// Squares returns a placement as 64 letters from a8 to h1, with "." for an empty square.
func Squares(placement string) string {
	var out strings.Builder
	for _, c := range placement {
		if c >= '1' && c <= '8' {
			out.WriteString(strings.Repeat(".", int(c-'0')))
		} else if c != '/' {
			out.WriteRune(c)
		}
	}
	return out.String()
}

// infer makes a position of a board packet, which has no castling or en-passant
// state. A king and rook at home are taken never to have moved.
func infer(b hades.Board) (Position, bool) {
	squares := Squares(b.Placement)
	if len(squares) != 64 || strings.Count(squares, "K") != 1 || strings.Count(squares, "k") != 1 ||
		strings.Contains(squares, "?") || strings.ContainsAny(squares[:8]+squares[56:], "Pp") {
		return Position{}, false
	}
	at := func(square string) byte { return squares[8*int('8'-square[1])+int(square[0]-'a')] }
	side, rights, passed := "w", "", "-"
	if blackToMove(b) {
		side = "b"
	}
	for _, r := range []struct{ letter, king, rook, pieces string }{{"K", "e1", "h1", "KR"}, {"Q", "e1", "a1", "KR"}, {"k", "e8", "h8", "kr"}, {"q", "e8", "a8", "kr"}} {
		if at(r.king) == r.pieces[0] && at(r.rook) == r.pieces[1] {
			rights += r.letter
		}
	}
	if m := b.LastMove; m != "" && m[0] == m[2] {
		if jump := string([]byte{m[1], m[3], at(m[2:]), side[0]}); jump == "24Pb" || jump == "75pw" {
			passed = string([]byte{m[0], (m[1] + m[3]) / 2})
		}
	}
	if rights == "" {
		rights = "-"
	}
	return readFEN(fmt.Sprintf("%s %s %s %s 0 1", b.Placement, side, rights, passed))
}

func blackToMove(b hades.Board) bool {
	return b.Placement != Opening && b.PlayBlack != (b.Status == hades.Thinking)
}

// Placement returns the first field of the position's FEN.
func (p Position) Placement() string { return p.Board().String() }

// blackToMove says whose turn it is.
func (p Position) blackToMove() bool { return p.Turn() == chess.Black }

func squaresOf(m chess.Move) string { return m.S1().String() + m.S2().String() }

// Legal returns the legal moves, like "e2e4".
func (p Position) Legal() (moves []string) {
	for _, m := range p.ValidMoves() {
		moves = append(moves, squaresOf(m))
	}
	slices.Sort(moves)
	return slices.Compact(moves)
}

// Play returns the position after a move, if it is legal. A pawn becomes a queen.
func (p Position) Play(squares string) (Position, bool) {
	for _, m := range p.ValidMoves() {
		if squaresOf(m) == squares && (m.Promo() == chess.NoPieceType || m.Promo() == chess.Queen) {
			return Position{Position: p.Update(&m)}, true
		}
	}
	return p, false
}

func (p Position) algebraic(m chess.Move) string {
	return chess.AlgebraicNotation{}.Encode(p.Position, &m)
}

var (
	squaresForm = regexp.MustCompile(`^([a-h][1-8][a-h][1-8])([qrbn]?)$`)
	decoration  = strings.NewReplacer("-", "", "x", "", "X", "", "+", "", "#", "", "=", "", "!", "", "?", "", " ", "", "0", "O")
)

// ReadSquares reads a move given as squares, such as "E2-E4", which needs no board.
func ReadSquares(text string) (squares, promotion string, ok bool) {
	m := squaresForm.FindStringSubmatch(strings.ToLower(decoration.Replace(text)))
	if m == nil {
		return "", "", false
	}
	return m[1], m[2], true
}

// Read reads a move as squares or in algebraic notation. An objection means that it can be sent only by force.
func (p Position) Read(text string) (squares, objection string, err error) {
	squares, promotion, given := ReadSquares(text)
	if !given {
		m, err := p.find(decoration.Replace(text))
		if err != nil {
			return "", "", fmt.Errorf("%q %w", text, err)
		}
		squares, promotion = squaresOf(m), m.Promo().String()
	}
	if _, legal := p.Play(squares); !legal {
		objection = squares + " is not legal on the board as last heard"
	} else if promotion != "" && promotion != "q" {
		objection = "a move has no field for the piece, so the satellite chooses the promotion"
	}
	return squares, objection, nil
}

// find prefers the case as typed, which tells the b pawn from a bishop.
func (p Position) find(typed string) (chess.Move, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		moves := slices.DeleteFunc(slices.Clone(p.ValidMoves()), func(m chess.Move) bool {
			written := decoration.Replace(p.algebraic(m))
			return !same(written, typed) && !same(written, typed+"Q")
		})
		if len(moves) == 1 {
			return moves[0], nil
		}
	}
	return chess.Move{}, fmt.Errorf("names no one legal move: give its squares, as in %s", append(p.Legal(), "e2e4")[0])
}
