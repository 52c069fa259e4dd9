package widget

import (
	"strings"
	"unicode"

	"birdwatch/ui/internal/canvas"
)

// Board is a chessboard. Squares are named like "e2".
type Board struct {
	// Placement is the first field of a FEN.
	Placement string
	// Flipped has black at the bottom.
	Flipped        bool
	LastMove       string
	Cursor, Chosen string
	Targets        []string
	Click          func(square string)
}

const pieceLetters = "PNBRQK"

// sprites holds the pieces in the order of pieceLetters, five and seven dots square.
var sprites = map[int][]string{
	5: {
		"..... .##.. ..#.. #.#.# #.#.# ..#..",
		"..#.. ####. .#.#. ##### #.#.# .###.",
		".###. ..##. .###. .###. .###. #.#.#",
		"..#.. .###. ..#.. .###. ##### #####",
		".###. ##### ##### ##### ##### .###.",
	},
	7: {
		"....... ..#.#.. ...#... ....... #..#..# ...#...",
		"...#... .#####. ..#.#.. .#.#.#. #..#..# ..###..",
		"..###.. ##.###. .##.##. .#####. ##.#.## ...#...",
		"...#... ######. .#####. ..###.. .#####. ##.#.##",
		"..###.. ...###. ..###.. ..###.. .#####. #######",
		"..###.. ..####. ...#... ..###.. ..###.. .#####.",
		".#####. .#####. .#####. .#####. .#####. .#####.",
	},
}

// BoardSize returns the size of the largest board that fits, with its coordinates.
func BoardSize(w, h int) (width, height int) {
	rows := max(1, min(5, (h-1)/8, (w-10)/16))
	return 2 + 8*(2*rows+1), 1 + 8*rows
}

// Board draws a board as large as fits.
func (t *Theme) Board(a canvas.Area, b Board) {
	a = a.Middle(BoardSize(a.W, a.H))
	w, h := max(1, (a.W-2)/8), max(1, (a.H-1)/8)
	var pieces []rune
	for _, r := range strings.ReplaceAll(b.Placement, "/", "") {
		if pieces = append(pieces, r); r >= '1' && r <= '8' {
			pieces = append(pieces[:len(pieces)-1], make([]rune, r-'0')...)
		}
	}
	for i, piece := range pieces[:min(64, len(pieces))] {
		name, at := string([]byte{'a' + byte(i%8), '8' - byte(i/8)}), i
		if b.Flipped {
			at = 63 - i
		}
		square := a.Sub(2+at%8*w, at/8*h, w, h)
		t.square(square, b, name, piece, (i%8+i/8)%2)
		a.Set(0, at/8*h+(h-1)/2, rune(name[1]), t.Dim)
		a.Set(2+at%8*w+w/2, 8*h, rune(name[0]), t.Dim)
		if b.Click != nil {
			square.OnClick(func(int, int) { b.Click(name) })
		}
	}
}

func (t *Theme) square(a canvas.Area, b Board, name string, piece rune, dark int) {
	ground, moved := canvas.Style{BG: t.Squares[dark], FG: t.Pieces[1]}, len(b.LastMove) == 4 && (b.LastMove[:2] == name || b.LastMove[2:] == name)
	if name == b.Chosen {
		ground.BG = t.Squares[3]
	} else if moved {
		ground.BG = t.Squares[2]
	}
	if a.Fill(' ', ground); t.Depth == Mono && dark == 1 {
		a.Fill('░', ground)
	}
	middle := (a.H - 1) / 2
	if piece != 0 {
		t.piece(a, piece, ground)
	}
	// Marks say in shapes what the colours say.
	switch {
	case name == b.Cursor:
		for y := range a.H {
			a.Set(0, y, '[', ground.Strong())
			a.Set(a.W-1, y, ']', ground.Strong())
		}
	case name == b.Chosen:
		a.Set(0, middle, '▸', ground.Strong())
	case moved:
		a.Set(a.W-1, 0, '·', ground)
	}
	for _, target := range b.Targets {
		if x := a.W / 2; target == name && piece == 0 {
			a.Set(x, middle, '●', ground)
		} else if target == name {
			a.Set(a.W-1, middle, '×', ground.Strong())
		}
	}
}

func (t *Theme) piece(a canvas.Area, piece rune, ground canvas.Style) {
	kind, side := strings.IndexRune(pieceLetters, unicode.ToUpper(piece)), 0
	if unicode.IsLower(piece) {
		side = 1
	}
	size := min(7, 2*a.H-1)
	if sprites[size] == nil || kind < 0 || t.Depth != Rich || a.ASCII() {
		// A letter on a chip of its own colour: capitals are white.
		chip, label := canvas.Style{BG: t.Pieces[side], FG: t.Pieces[1-side], Bold: true, Reverse: t.Depth == Mono && side == 0}, " "+string(piece)+" "
		if t.Depth == Basic && side == 0 {
			chip.BG = canvas.Index(7)
		}
		if a.W <= 3 { // chips would run together
			label = string(piece)
		} else if kind >= 0 && t.Depth == Rich && !a.ASCII() {
			label = string([]rune("♟♞♝♜♛♚♙♘♗♖♕♔")[kind+6*(1-side)]) + " " + string(piece)
		}
		a.Text((a.W-canvas.Width(label))/2, (a.H-1)/2, label, chip)
		return
	}
	left, top := (a.W-size)/2, (2*a.H-size)/2
	colour := func(x, half int) canvas.Colour {
		if y := half - top; y >= 0 && y < size && sprites[size][y][kind*(size+1)+x] == '#' {
			return t.Pieces[side]
		}
		return ground.BG
	}
	for i := range size * a.H {
		x, y := i%size, i/size
		a.Set(left+x, y, '▀', canvas.Style{FG: colour(x, 2*y), BG: colour(x, 2*y+1)})
	}
}
