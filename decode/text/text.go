// Package text reads text as people save it, and makes text from the air safe
// to show.
//
// Every text format that birdwatch reads goes through [NewReader], [Decode] or
// [Lines], so that all of them accept the same byte-order marks, UTF-16,
// Windows-1252 and line ends.
package text

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	byteOrderMark = '\uFEFF'
	// noBreakSpace comes with text that was copied from a web page.
	noBreakSpace = '\u00A0'
	// dosEndOfFile ends files that were written under CP/M and DOS.
	dosEndOfFile = 0x1A
	// sniffBytes is the most that is looked at to tell UTF-16 without a mark.
	sniffBytes = 512
)

// Decode returns data as UTF-8 with "\n" for every line end.
func Decode(data []byte) string {
	// Neither stage rejects any input, so there is no error.
	out, _, _ := transform.Bytes(decoderFor(data, &tidier{}), data)
	return string(out)
}

// NewReader is [Decode] for a stream. It hands on what has arrived without
// waiting for more, so it suits a pipe as well as a file.
func NewReader(r io.Reader) io.Reader { return &reader{source: bufio.NewReader(r)} }

type reader struct {
	source  *bufio.Reader
	tidier  tidier
	decoded io.Reader
}

func (r *reader) Read(p []byte) (int, error) {
	if r.decoded == nil {
		if head, err := r.source.Peek(2); len(head) == 0 {
			return 0, err
		}
		head, _ := r.source.Peek(r.source.Buffered()) // what is buffered is always there
		r.decoded = transform.NewReader(r.source, decoderFor(head, &r.tidier))
	}
	return r.decoded.Read(p)
}

// decoderFor chooses the decoder for a text that begins with head.
func decoderFor(head []byte, last *tidier) transform.Transformer {
	order, wide := sniffUTF16(head[:min(len(head), sniffBytes)])
	if !wide {
		return last
	}
	return transform.Chain(unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder(), last)
}

// sniffUTF16 knows UTF-16 by its mark, or else by the zero in most high bytes.
func sniffUTF16(head []byte) (order unicode.Endianness, wide bool) {
	switch {
	case bytes.HasPrefix(head, []byte{0xFF, 0xFE}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte{0xFE, 0xFF}):
		return unicode.BigEndian, true
	}
	var little, big int
	for i := 0; i+1 < len(head); i += 2 {
		switch {
		case head[i] != 0 && head[i+1] == 0:
			little++
		case head[i] == 0 && head[i+1] != 0:
			big++
		}
	}
	if big > little {
		return unicode.BigEndian, big > len(head)/4
	}
	return unicode.LittleEndian, little > len(head)/4
}

// tidier reads as Windows-1252 each byte that is not UTF-8, makes line ends "\n"
// and spaces plain, and drops byte-order marks, which joined files hold anywhere.
type tidier struct {
	// keepBytes leaves a byte that is not UTF-8 as it is.
	keepBytes bool
	afterCR   bool
}

func (t *tidier) Reset() { t.afterCR = false }

func (t *tidier) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		r, size := rune(src[read]), 1
		if r >= utf8.RuneSelf {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			r, size = utf8.DecodeRune(src[read:])
			if size == 1 {
				r = charmap.Windows1252.DecodeByte(src[read])
			}
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		switch {
		case t.keepBytes && size == 1 && r >= utf8.RuneSelf:
			dst[written] = src[read]
			written++
		case r == byteOrderMark, r == dosEndOfFile, r == '\n' && t.afterCR:
		case r == noBreakSpace:
			written += utf8.EncodeRune(dst[written:], ' ')
		case r == '\r':
			written += utf8.EncodeRune(dst[written:], '\n')
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		t.afterCR = r == '\r'
		read += size
	}
	return written, read, nil
}
