package config

import (
	"fmt"
	"strconv"
	"strings"
)

// Starter returns a commented config.toml. An empty answer leaves its key as an example.
func Starter(call, at string, inputs, satellites []string) string {
	key := func(name, value, example string) string {
		if value == `""` || value == "[]" {
			return "# " + name + " = " + example
		}
		return name + " = " + value
	}
	list := func(words []string) string {
		quoted := make([]string, len(words))
		for i, word := range words {
			quoted[i] = strconv.Quote(word)
		}
		return "[" + strings.Join(quoted, ", ") + "]"
	}
	return fmt.Sprintf(starter, key("call", strconv.Quote(strings.ToUpper(call)), `"N0CALL"`), key("place", strconv.Quote(at), `"JO32et"`),
		key("inputs", list(inputs), `["audio"]`), key("satellites", list(satellites), `["iss", "ao-73"]`))
}

const starter = `# birdwatch. The manual's page on configuration has every key.

# Your callsign. Nothing is sent without it.
%s

# LAT,LON[,METRES], or a Maidenhead locator.
%s

# Such as "audio", "udp:7355", "kiss:/dev/ttyUSB0@9600" or "kiss:localhost:8001".
%s

# The satellites to follow, most wanted first. 'birdwatch sats' lists them.
%s

# [display]
# local_time = true
# bell = true           # a minute before AOS

# [elements]
# auto_update = true    # fetch twice a day

# [radio]
# address = "localhost:4532"    # rigctld
# uplink = "split"              # steer the transmitter too
# keep_mode = true              # leave FM or SSB as you set it

# [rotator]
# address = "localhost:4533"    # rotctld

# Nothing can key a transmitter until this section is there.
# [transmit]
# via = "audio"
# ptt = "rigctld"
# ptt_port = "localhost:4532"
# ptt_data = true               # key the data input, not the microphone
`
