package elements

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

func (c *collector) xml(text string) {
	if !c.allowMarks(text, "<=", maxMarks, "tags and attributes") {
		return
	}
	source := &window{text: text}
	d := xml.NewDecoder(source)
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	r := record{}
	start := 1
	content := ""
	depth := 0
	tokens := 0 // since the last set
	var sinceGood gap
	for c.allow(start, depth, maxDepth, "levels of XML") && c.allow(start, tokens, maxKeys, "tags and texts in one set") {
		source.moveTo(d.InputOffset())
		token, err := d.Token()
		line, _ := d.InputPos()
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil {
			c.damaged(line, "XML", err)
			return
		}
		tokens++
		switch t := token.(type) {
		case xml.StartElement:
			depth++
			content = ""
			if strings.EqualFold(t.Name.Local, "segment") {
				r = record{}
				start = line
			}
		case xml.CharData:
			content = clip(strings.TrimSpace(string(t)))
		case xml.EndElement:
			depth--
			r.put(t.Name.Local, content)
			if strings.EqualFold(t.Name.Local, "segment") {
				c.addRecord(start, r)
				tokens = 0
			}
		}
		c.allowGap(line, &sinceGood, d.InputOffset())
	}
}
