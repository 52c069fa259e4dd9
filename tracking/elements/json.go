package elements

import (
	"encoding/json"
	"errors"
	"strings"
)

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

// object is a JSON object whose values are not yet read, so that what is nested in them takes no room.
type object map[string]json.RawMessage

// json reads a text from an offset. A remark before that is dropped, and its lines still count.
func (c *collector) json(text string, start int) {
	if !c.allowMarks(text, ",", maxMarks, "commas") || !c.allowMarks(text, "{", MaxSets, "sets") {
		return
	}
	lines := lineCounter{text: text}
	source := &window{text: text[start:]}
	source.moveTo(0)
	d := json.NewDecoder(source)
	if strings.HasPrefix(strings.TrimSpace(source.text), "[") {
		_, _ = d.Token() // the bracket just seen
	}
	var sinceGood gap
	for !c.refused() && d.More() {
		line := lines.at(start + int(d.InputOffset()))
		var o object
		if err := d.Decode(&o); err != nil {
			c.damaged(line, "JSON", err)
			return
		}
		source.moveTo(d.InputOffset())
		c.addObject(line, o)
		c.allowGap(line, &sinceGood, d.InputOffset())
	}
	// More gives no error, and so takes a window full of spaces for the end.
	if _, err := d.Token(); errors.Is(err, ErrOverLimit) {
		c.refuse(lines.at(start+source.read), err)
	}
}

// addObject takes a JSON object that is one set, or a page of an API's answer with its sets under "results".
func (c *collector) addObject(line int, o object) {
	page := string(o["results"])
	if !strings.HasPrefix(page, "[") {
		c.addSet(line, o)
		return
	}
	d := json.NewDecoder(strings.NewReader(page))
	_, _ = d.Token() // the bracket just seen
	for !c.refused() && d.More() {
		var item object
		_ = d.Decode(&item) // the page is sound JSON, and anything but an object is an empty record
		c.addSet(line, item)
	}
}

func (c *collector) addSet(line int, o object) {
	if !c.allow(line, len(o), maxKeys, "keys in one set") {
		return
	}
	r := record{}
	for key, raw := range o {
		if string(raw) != "null" {
			r.put(key, valueText(raw))
		}
	}
	c.addRecord(line, r)
}

// valueText returns a string without its quotes, and any other value as it is written.
func valueText(raw json.RawMessage) string {
	written := string(raw)
	if !strings.HasPrefix(written, `"`) {
		return written
	}
	if !strings.Contains(written, `\`) {
		return strings.Trim(written, `"`)
	}
	var unquoted string
	_ = json.Unmarshal(raw, &unquoted) // it is a sound string
	return unquoted
}
