package text

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// quoteRunes is how much of a bad word an error repeats.
const quoteRunes = 20

// ParseHex reads bytes written as hex in either case, run together or set apart
// by spaces, commas or semicolons, with or without "0x". A lone digit is a byte
// only after "0x": otherwise it is more likely a line that was cut short.
func ParseHex(s string) ([]byte, error) {
	out := make([]byte, 0, len(s)/2)
	for word := range strings.FieldsFuncSeq(s, isHexSeparator) {
		digits, marked := strings.CutPrefix(strings.ToLower(word), "0x")
		if marked && len(digits) == 1 {
			digits = "0" + digits
		}
		var err error
		switch out, err = hex.AppendDecode(out, []byte(digits)); {
		case errors.Is(err, hex.ErrLength):
			return nil, fmt.Errorf("%.*q has an odd number of hex digits; a byte takes two", quoteRunes, word)
		case err != nil || digits == "":
			return nil, fmt.Errorf("%.*q is not hex", quoteRunes, word)
		}
	}
	if len(out) == 0 {
		return nil, errors.New("no hex digits")
	}
	return out, nil
}

func isHexSeparator(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }
