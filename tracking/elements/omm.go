package elements

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// record is one set under the keywords of the CCSDS Orbit Mean-Elements Message.
type record map[string]string

// keywords are all that a set is made from.
var keywords = []string{
	"OBJECT_NAME", "NORAD_CAT_ID", "EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE",
	"ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR", "TLE0", "TLE1", "TLE2",
}

// amsatKeys translates AMSAT's verbose format.
var amsatKeys = map[string]string{
	"SATELLITE": "OBJECT_NAME", "CATALOG NUMBER": "NORAD_CAT_ID", "EPOCH TIME": "EPOCH", "INCLINATION": "INCLINATION",
	"RA OF NODE": "RA_OF_ASC_NODE", "ECCENTRICITY": "ECCENTRICITY", "ARG OF PERIGEE": "ARG_OF_PERICENTER",
	"MEAN ANOMALY": "MEAN_ANOMALY", "MEAN MOTION": "MEAN_MOTION",
}

// figures pairs each numeric keyword with its place in a set. The last is optional.
func figures(s *Set) ([]string, []*float64) {
	return []string{"MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR"},
		[]*float64{&s.MeanMotionRevsDay, &s.Eccentricity, &s.InclinationDeg, &s.RAANDeg, &s.ArgPerigeeDeg, &s.MeanAnomalyDeg, &s.BStar}
}

func (r record) put(key, value string) {
	key = keyword(clip(strings.TrimSpace(key)))
	if len(r) < maxRecordKeys || slices.Contains(keywords, key) {
		r[key] = clip(strings.TrimSpace(value))
	}
}

// keyword turns a heading such as "Mean motion" into OMM's spelling.
func keyword(heading string) string {
	return strings.ReplaceAll(strings.ToUpper(strings.TrimSpace(heading)), " ", "_")
}

// set may return a whole set together with [ErrRoughEpoch].
func (r record) set(readTime TimeReader) (s Set, err error) {
	s.Name = r["OBJECT_NAME"]
	s.NORAD, err = numberInCell(r["NORAD_CAT_ID"])
	if err != nil {
		return s, err
	}
	keys, places := figures(&s)
	for i, key := range keys {
		figure, _, _ := strings.Cut(strings.ReplaceAll(r[key], "[", " "), " ") // a unit may follow
		if figure == "" && key == "BSTAR" {
			continue
		}
		*places[i], err = parseFigure(figure)
		if err != nil {
			return s, fmt.Errorf("%s is %q, which is not a number", key, r[key])
		}
	}
	s.Epoch, err = parseEpoch(r["EPOCH"], readTime)
	return s, err
}

func (c *collector) addRecord(line int, r record) {
	_, twoLine := r["TLE1"]
	switch {
	case twoLine && r["MEAN_MOTION"] == "": // as SatNOGS DB gives them
		c.addCards(strings.TrimPrefix(r["TLE0"], "0 "), [2]string{r["TLE1"], r["TLE2"]}, [2]int{line, line})
	case len(r) > 0:
		set, err := r.set(c.readTime)
		c.add(line, set, err)
	default:
		c.count(line)
	}
}

// keyed reads lines of a key and a value. A key that comes again begins the next set.
func (c *collector) keyed(text, separator string, translate map[string]string) {
	r := record{}
	start := 0
	for number, line := range c.lines(text) {
		key, value, found := strings.Cut(line, separator)
		key = strings.ToUpper(strings.TrimSpace(key))
		if translate != nil {
			key = translate[key]
		}
		if !found || key == "" || strings.HasPrefix(key, "COMMENT") {
			continue
		}
		if _, again := r[key]; again {
			c.addRecord(start, r)
			r = record{}
		}
		if len(r) == 0 {
			start = number
		}
		r.put(key, value)
	}
	if len(r) > 0 {
		c.addRecord(start, r)
	}
}

func (c *collector) csv(text string) {
	if !c.allowMarks(text, ",;\t", maxMarks, "cells") {
		return
	}
	rows := 0
	for _, line := range c.lines(text) {
		if !isBlankRow(line) {
			rows++
		}
	}
	if !c.allow(1, rows-1, MaxSets, "sets") { // one is the header
		return
	}
	var header []string
	splitter := cellSplitter{comma: ',', buffer: bufio.NewReader(nil)}
	for number, line := range c.lines(text) {
		if isBlankRow(line) {
			continue
		}
		if strings.Contains(keyword(line), "MEAN_MOTION") {
			if at := strings.IndexAny(line, ",;\t"); at >= 0 {
				splitter.comma = rune(line[at])
			}
			header = splitter.split(line)
			continue
		}
		if header == nil {
			continue
		}
		cells := splitter.split(line)
		r := record{}
		for column, cell := range cells[:min(len(cells), len(header))] {
			r.put(header[column], cell)
		}
		c.addRecord(number, r)
	}
}

func isBlankRow(line string) bool { return strings.Trim(line, ",;\t \"") == "" }

// cellSplitter reads each line by itself, so that a stray quote spoils no other.
type cellSplitter struct {
	comma  rune
	buffer *bufio.Reader
}

func (s cellSplitter) split(line string) []string {
	if !strings.Contains(line, `"`) {
		return strings.Split(line, string(s.comma))
	}
	s.buffer.Reset(strings.NewReader(line))
	reader := csv.NewReader(s.buffer)
	reader.Comma = s.comma
	reader.LazyQuotes = true
	cells, _ := reader.Read() // with lazy quotes only an empty line fails
	return cells
}

// Format writes sets as OMM in CSV, which [Parse] reads back exactly.
func Format(sets []Set) string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	keys, _ := figures(&Set{})
	rows := [][]string{append([]string{"OBJECT_NAME", "NORAD_CAT_ID", "EPOCH"}, keys...)}
	for _, s := range sets {
		row := []string{s.Name, strconv.Itoa(s.NORAD), s.Epoch.UTC().Format("2006-01-02T15:04:05.999999999")}
		_, places := figures(&s)
		for _, p := range places {
			row = append(row, strconv.FormatFloat(*p, 'f', -1, 64))
		}
		rows = append(rows, row)
	}
	_ = w.WriteAll(rows) // a strings.Builder cannot fail
	return out.String()
}
