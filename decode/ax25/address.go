package ax25

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const addressBytes = 7

// Address is a callsign and its secondary station identifier.
type Address struct {
	Call string
	SSID uint8
}

var addressForm = regexp.MustCompile(`^([A-Z0-9]{1,6})(?:-(\d|1[0-5]))?$`)

// ParseAddress reads an address such as "n0call-7".
func ParseAddress(text string) (Address, error) {
	m := addressForm.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(text)))
	if m == nil {
		return Address{}, fmt.Errorf("%q is not a callsign: write up to six letters and digits, with -0 to -15 if wanted", text)
	}
	ssid, _ := strconv.Atoi(m[2]) // 0 when absent
	return Address{m[1], uint8(ssid)}, nil
}

func (a Address) String() string {
	if a.SSID == 0 {
		return a.Call
	}
	return fmt.Sprintf("%s-%d", a.Call, a.SSID)
}

// readAddress accepts the blank, lower-case and NUL-padded callsigns that satellites send.
func readAddress(field []byte) (a Address, ok bool) {
	call := make([]byte, 0, addressBytes-1)
	for _, b := range bytes.TrimRight(field[:addressBytes-1], "\x00") {
		if b&1 != 0 || b>>1 < ' ' || b>>1 > '~' {
			return a, false
		}
		call = append(call, b>>1)
	}
	return Address{strings.TrimSpace(string(call)), field[addressBytes-1] >> 1 & 15}, len(call) > 0
}

func (a Address) append(out []byte, topBit bool) []byte {
	for _, c := range []byte(fmt.Sprintf("%-6.6s", a.Call)) {
		out = append(out, c<<1)
	}
	last := 0x60 | a.SSID<<1
	if topBit {
		last |= 0x80
	}
	return append(out, last)
}
