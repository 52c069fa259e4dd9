package framelog

import (
	"regexp"
	"strconv"
	"strings"

	"birdwatch/decode/ax25"
)

// The types of AX.25 2.2 that a monitor may show.
const (
	typeSREJ ax25.Type = 0x0D
	typeXID  ax25.Type = 0xAF
	typeTEST ax25.Type = 0xE3
)

var typesByName = map[string]ax25.Type{
	"UI": ax25.UI, "I": ax25.I, "RR": ax25.RR, "RNR": ax25.RNR, "REJ": ax25.REJ, "SREJ": typeSREJ,
	"SABM": ax25.SABM, "C": ax25.SABM, "SABME": ax25.SABME, "DISC": ax25.DISC, "D": ax25.DISC,
	"UA": ax25.UA, "DM": ax25.DM, "FRMR": ax25.FRMR, "XID": typeXID, "TEST": typeTEST,
}

var (
	// direWolfControlForm comes before the text of any frame that is not APRS.
	direWolfControlForm = regexp.MustCompile(`^\([A-Z]{1,5} (?:cmd|res|cc=[01]{2}), [^:>]*?=[01](?:, pid=0x..)?\)`)
	// typeForm takes the type, any digits and any mark that are joined to it, and the rest.
	typeForm = regexp.MustCompile(`^(ctl |<<?|\()([A-Z]+|[a-z]+)([0-7]*)([-+^v!]?)(.*)`)
	pidForm  = regexp.MustCompile(`(?i)\bpid[= ](?:0x)?([[:xdigit:]]{2})\b`)
	// sequenceForm is N(S) or N(R) under its letter.
	sequenceForm = regexp.MustCompile(`^(?:([SR])|N\(([SR])\)=)([0-7])$`)
)

// readControl fills in what a monitor says of the control field and the protocol.
func readControl(f *ax25.Frame, written string) {
	if pid := pidForm.FindStringSubmatch(written); pid != nil {
		f.PID = hexByte(pid[1])
	}
	parts := typeForm.FindStringSubmatch(written)
	if parts == nil {
		return
	}
	opening, name, digits, mark := parts[1], parts[2], parts[3], parts[4]
	kind, known := typesByName[strings.ToUpper(name)]
	if !known {
		return
	}
	f.Type = kind
	isResponse := kind == ax25.UA || kind == ax25.DM || kind == ax25.FRMR
	isLowerCase := name != strings.ToUpper(name) // Kantronics' way to show a response
	f.Command = !isResponse && !isLowerCase && mark != "-" && mark != "v"
	f.Poll = mark == "+" || mark == "-" || mark == "!"
	switch {
	case len(digits) == 1:
		f.NR = digits[0] - '0'
	case len(digits) == 2 && opening == "ctl ":
		f.NR = digits[0] - '0'
		f.NS = digits[1] - '0'
	case len(digits) == 2:
		f.NS = digits[0] - '0'
		f.NR = digits[1] - '0'
	}
	details, _, _ := strings.Cut(parts[5], ">")
	for word := range strings.FieldsSeq(strings.ToUpper(details)) {
		readDetail(f, strings.TrimRight(word, ",)"))
	}
}

func readDetail(f *ax25.Frame, word string) {
	switch word {
	case "R", "RES", "F=0":
		f.Command = false
	case "P", "P=1", "P/F=1":
		f.Poll = true
	case "F", "F=1":
		f.Command = false
		f.Poll = true
	}
	parts := sequenceForm.FindStringSubmatch(word)
	switch {
	case parts == nil:
	case parts[1]+parts[2] == "S":
		f.NS = parts[3][0] - '0'
	default:
		f.NR = parts[3][0] - '0'
	}
}

// hexByte reads two digits that a pattern has matched.
func hexByte(digits string) byte {
	b, _ := strconv.ParseUint(digits, 16, 8)
	return byte(b)
}
