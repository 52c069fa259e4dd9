package framelog

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"birdwatch/decode/ax25"
)

const (
	notOnAir    = "packet whose callsigns do not fit AX.25"
	notReceived = "packet that Dire Wolf sent or had from the Internet"
)

const (
	callPattern = `[A-Za-z0-9][\w-]{0,11}\*?`
	// leadPattern is what may stand before a header: a prompt, Dire Wolf's channel, a port, a time.
	leadPattern = `^(?:cmd: *)*(\[[^\]]*\] *)?((?:[\d(]|[A-Z][a-z]{2}[a-z,]* )[^>]{0,44}?[ \t:,;|\])]+)??`
	// notePattern is a time, a port or the control field, between the path and its colon.
	notePattern    = `(?: *(?:\[[^\]]*\]|<<?[A-Za-z][^<>]*>>?|Port=\d+|/[\dVH]))*`
	controlPattern = `<<?(?i:UI|I\d*|C|D|UA|DM|FRMR|SABM|DISC|R(?:R|NR|EJ)\d?)(?: [^<>]*)?>>?`
	// endPattern is the colon. Kantronics puts the control field after it, with a
	// colon of its own, and a frame without text may have none.
	endPattern = `(?::(?: ?` + controlPattern + `(?::|$))?| ` + controlPattern + ` *$)`
)

var (
	// arrowForm is SOURCE>DESTINATION,PATH:TEXT, or AEA's SOURCE>PATH>DESTINATION:TEXT.
	arrowForm = regexp.MustCompile(leadPattern +
		`(` + callPattern + `(?:>` + callPattern + `)+)((?:,[\w*-]+)*)(` + notePattern + endPattern + `)`)
	// oddArrowForm has the same parts, for the blank and odd callsigns that satellites send.
	// Only Dire Wolf's tag makes such a line sure.
	oddArrowForm = regexp.MustCompile(`^(\[\d[^\]]*\] )()([^>]{0,9}>[^>,:]{0,9})((?:,[^,:]{0,10})*)(:)`)
	addressForm  = regexp.MustCompile(`^([ -~]{0,6}?)(?:-(\d|1[0-5]))?\*?$`)
	// wordsForm is "fm SOURCE to DESTINATION via PATH" with "ctl UI pid F0" or "<UI pid=F0>", and has its text below.
	wordsForm = regexp.MustCompile(`^(.{0,50}?)\b(?i:fm) (` + callPattern + `) (?i:to) (` + callPattern + `)` +
		`(?: (?i:via) ([\w*, -]+?))? +(ctl .*|<.*)$`)
	// channelForm is how Dire Wolf tags what it has heard; foreignForm, anything else.
	channelForm = regexp.MustCompile(`^\[\d+(?:\.\w+)*[\] ]`)
	foreignForm = regexp.MustCompile(`^\[(?:\d+[LH]|\d\.is|\d*>?(?:ig|is|rx|tx)\b)`)
	// escapeForm is how Dire Wolf writes a byte that cannot be printed.
	escapeForm = regexp.MustCompile(`<0x[[:xdigit:]]{2}>`)
)

// monitored is a frame as a TNC's monitor shows it.
type monitored struct {
	frame ax25.Frame
	stamp stamp
	// tagged is set for a line from Dire Wolf.
	tagged bool
	// textBelow is set where the header has its line to itself.
	textBelow bool
	// problem says why the line gives no frame.
	problem string
}

// parseMonitor reads a line that has a monitor's header.
func parseMonitor(line string) (m monitored, ok bool) {
	const headerBytes = 300
	head := line[:min(len(line), headerBytes)]
	if strings.Contains(head, ">") {
		parts := arrowForm.FindStringSubmatch(head)
		if parts == nil {
			parts = oddArrowForm.FindStringSubmatch(head)
		}
		if parts != nil {
			return parseArrows(parts, line[len(parts[0]):]), true
		}
	}
	if !strings.Contains(head, "m ") && !strings.Contains(head, "M ") {
		return m, false
	}
	parts := wordsForm.FindStringSubmatch(head)
	if parts == nil {
		return m, false
	}
	m.setPath(parts[2], parts[3], strings.FieldsFunc(parts[4], func(r rune) bool { return r == ',' || r == ' ' }))
	m.stamp, _, _ = findStamp(parts[1] + " " + parts[5])
	readControl(&m.frame, parts[5])
	m.textBelow = carriesText(m.frame)
	return m, true
}

// parseArrows takes the parts that [arrowForm] has matched, and the rest of the line.
func parseArrows(parts []string, info string) (m monitored) {
	tag, lead, notes := parts[1], parts[2], parts[5]
	calls := strings.Split(parts[3], ">")
	last := len(calls) - 1
	m.setPath(calls[0], calls[last], slices.Concat(calls[1:last], strings.Split(parts[4], ",")[1:]))
	m.stamp, _, _ = findStamp(tag + lead + " " + notes)
	m.tagged = channelForm.MatchString(tag)
	if at := strings.IndexByte(notes, '<'); at >= 0 {
		readControl(&m.frame, notes[at:])
	}
	if control := direWolfControlForm.FindString(info); control != "" {
		readControl(&m.frame, control)
		info = info[len(control):]
	}
	m.textBelow = !m.tagged && strings.TrimSpace(info) == "" && carriesText(m.frame)
	if !m.textBelow {
		m.frame.Info = unescape(info)
	}
	if foreignForm.MatchString(tag) {
		m.problem = notReceived
	}
	return m
}

func carriesText(f ax25.Frame) bool { return f.Type == ax25.UI || f.Type == ax25.I }

// setPath starts the frame as plain UI, which is what a header with no control field shows.
func (m *monitored) setPath(from, to string, via []string) {
	const mostHops = 8
	m.frame = ax25.Frame{Type: ax25.UI, Command: true, PID: ax25.NoLayer3}
	m.frame.From = m.address(from)
	m.frame.To = m.address(to)
	for _, hop := range via {
		// APRS-IS adds a q construct, and after it the gateway, which were not on the air.
		if len(hop) == 3 && strings.HasPrefix(hop, "qA") {
			break
		}
		m.frame.Via = append(m.frame.Via, ax25.Hop{Address: m.address(hop)})
		if strings.HasSuffix(hop, "*") { // the mark is on the last that has repeated it
			for i := range m.frame.Via {
				m.frame.Via[i].Done = true
			}
		}
	}
	if len(m.frame.Via) > mostHops {
		m.problem = notOnAir
	}
}

func (m *monitored) address(written string) ax25.Address {
	parts := addressForm.FindStringSubmatch(written)
	if parts == nil {
		m.problem = notOnAir
		return ax25.Address{}
	}
	ssid, _ := strconv.ParseUint(parts[2], 10, 8) // 0 when absent
	return ax25.Address{Call: strings.TrimSpace(parts[1]), SSID: uint8(ssid)}
}

func unescape(written string) []byte {
	return escapeForm.ReplaceAllFunc([]byte(written), func(escape []byte) []byte {
		return []byte{hexByte(string(escape[len("<0x"):][:2]))}
	})
}
