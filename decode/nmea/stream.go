package nmea

// longestSentence is well over the standard's 82 characters, which receivers exceed.
const longestSentence = 512

// Split is a [bufio.SplitFunc] that gives each run from a dollar sign to the end of a checksum.
// It passes over whatever lies between, such as a receiver's own binary messages, and needs no line ends.
func Split(data []byte, _ bool) (advance int, token []byte, err error) {
	start := -1
	for i, b := range data {
		switch {
		case b == '$':
			start = i
		case start < 0:
		case b < ' ' || b > '~' || i-start > longestSentence:
			start = -1
		case i-start > 2 && data[i-2] == '*':
			return i + 1, data[start : i+1], nil
		}
	}
	if start < 0 {
		return len(data), nil, nil
	}
	return start, nil, nil
}
