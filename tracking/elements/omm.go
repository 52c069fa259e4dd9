package elements

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// record is one set under the keywords of the CCSDS Orbit Mean-Elements Message.
type record map[string]string

var (
	kvnMeanMotion = regexp.MustCompile(`MEAN_MOTION\s*=`)
	jsonOpening   = regexp.MustCompile(`(?m)^[ \t]*(\[\s*\{|\{)`)
)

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
	r[keyword(key)] = strings.TrimSpace(value)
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
	}
}

// lineCounter turns offsets, which must rise, into line numbers.
type lineCounter struct {
	text         string
	offset, ends int
}

func (l *lineCounter) at(offset int) int {
	for offset < len(l.text) && strings.IndexByte(", \t\n", l.text[offset]) >= 0 {
		offset++
	}
	if offset > l.offset {
		l.ends += strings.Count(l.text[l.offset:offset], "\n")
		l.offset = offset
	}
	return l.ends + 1
}

func (c *collector) json(text string) {
	d, lines := json.NewDecoder(strings.NewReader(text)), lineCounter{text: text}
	d.UseNumber()
	if strings.HasPrefix(strings.TrimSpace(text), "[") {
		_, _ = d.Token() // the bracket just seen
	}
	for d.More() {
		line := lines.at(int(d.InputOffset()))
		var object map[string]any
		if err := d.Decode(&object); err != nil {
			c.add(line, Set{}, fmt.Errorf("the JSON is damaged from here on: %w", err))
			return
		}
		c.addObject(line, object)
	}
}

// addObject takes a JSON object that is one set, or a page of an API's answer with its sets under "results".
func (c *collector) addObject(line int, object map[string]any) {
	if page, paged := object["results"].([]any); paged {
		for _, item := range page {
			inner, _ := item.(map[string]any) // anything else is an empty record
			c.addObject(line, inner)
		}
		return
	}
	r := record{}
	for key, value := range object {
		if value != nil {
			r.put(key, fmt.Sprint(value))
		}
	}
	c.addRecord(line, r)
}

func (c *collector) xml(text string) {
	d := xml.NewDecoder(strings.NewReader(text))
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	r, start, content := record{}, 1, ""
	for {
		token, err := d.Token()
		line, _ := d.InputPos()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				c.add(line, Set{}, fmt.Errorf("the XML is damaged from here on: %w", err))
			}
			return
		}
		switch t := token.(type) {
		case xml.StartElement:
			if content = ""; strings.EqualFold(t.Name.Local, "segment") {
				r, start = record{}, line
			}
		case xml.CharData:
			content = string(t)
		case xml.EndElement:
			if r.put(t.Name.Local, content); strings.EqualFold(t.Name.Local, "segment") {
				c.addRecord(start, r)
			}
		}
	}
}

// keyed reads lines of a key and a value. A key that comes again begins the next set.
func (c *collector) keyed(text, separator string, translate map[string]string) {
	r, start := record{}, 0
	for i, line := range strings.Split(text, "\n") {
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
			start = i + 1
		}
		r.put(key, value)
	}
	c.addRecord(start, r)
}

func (c *collector) csv(text string) {
	var header []string
	comma := ','
	for i, line := range strings.Split(text, "\n") {
		isHeader := strings.Contains(keyword(line), "MEAN_MOTION")
		if at := strings.IndexAny(line, ",;\t"); isHeader && at >= 0 {
			comma = rune(line[at])
		}
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes = comma, true
		cells, _ := reader.Read() // with lazy quotes only an empty line fails
		switch {
		case isHeader:
			header = cells
		case header != nil && strings.TrimSpace(strings.Join(cells, "")) != "":
			r := record{}
			for column, cell := range cells[:min(len(cells), len(header))] {
				r.put(header[column], cell)
			}
			c.addRecord(i+1, r)
		}
	}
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
