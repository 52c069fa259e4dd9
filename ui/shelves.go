package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// pageWidth is that of a Phase 3 bulletin.
const pageWidth = 64

// shelf is one sort of thing that the Frames tab keeps beside its log.
type shelf struct {
	title, empty string
	// lines is nil for the picture.
	lines func(s scene, width int) []line
}

var shelves = []shelf{
	{"Bulletins and Morse", "Bulletins and Morse text appear here.", func(s scene, width int) []line { return s.pageLines(s.Telemetry.Bulletins, width) }},
	{"Events", "Telemetry that the satellite stored at an event appears here, and never among the live values.", scene.eventLines},
	{"Files", "Files that come in pieces, and picture and voice packets, appear here.", scene.fileLines},
	{"Picture", "An SSTV picture appears here as it arrives.", nil},
	{"Rejected", "Nothing has failed its check or been dropped.", func(s scene, _ int) (lines []line) {
		for _, t := range s.Log.Rejected {
			lines = append(lines, textLine(fmt.Sprintf("%5d  %s", t.Count, t.Reason), s.Plain))
		}
		return lines
	}},
}

func (s scene) picture() (picture *view.Picture, note string) {
	if s.Signal != nil && s.Signal.Picture != nil {
		return s.Signal.Picture, "arriving"
	}
	if picture = s.Telemetry.Picture; picture != nil {
		note = cmp.Or(picture.Path, s.ago(picture.At))
	}
	return picture, note
}

// rows returns how many the shelf could use, and 0 if it is empty.
func (sh shelf) rows(s scene) int {
	if sh.lines != nil {
		return len(sh.lines(s, pageWidth))
	}
	if picture, _ := s.picture(); picture != nil {
		return pageWidth * 3 / 8
	}
	return 0
}

func (sh shelf) show(a canvas.Area, s scene, place *list) {
	switch picture, note := s.picture(); {
	case sh.rows(s) == 0:
		s.Empty(s.Box(a, s.DataFrame, sh.title, ""), sh.empty)
	case sh.lines == nil:
		s.Picture(s.Box(a, s.DataFrame, sh.title, note), picture.RGBA, picture.Width, picture.Height)
	default:
		a = s.Box(a, s.DataFrame, sh.title, "")
		place.scroll(a, pageWidth+8, sh.lines(s, min(a.W, pageWidth+8)))
	}
}

func pageTitle(p view.Page) string {
	if p.Kind == "cw" {
		return "Morse"
	}
	first, rest, _ := strings.Cut(p.Kind, " ")
	return strings.TrimSpace(strings.ToUpper(first[:min(1, len(first))]) + first[min(1, len(first)):] + " " + strings.ToUpper(rest))
}

func (s scene) pageLines(pages []view.Page, width int) (lines []line) {
	for _, p := range pages {
		lines = append(append(lines, s.heading(pageTitle(p)+", "+s.ago(p.At))), s.textLines(p.Text, p.Highlights, width)...)
	}
	return lines
}

// textLines wraps a text, and shows what its sender highlighted in inverse.
func (s scene) textLines(text string, highlights []telemetry.Span, width int) (lines []line) {
	for at, wrapped := 0, canvas.Wrap(text, width); text != "" && len(wrapped) > 0; wrapped = wrapped[1:] {
		part := wrapped[0]
		start := at + max(0, strings.Index(text[at:], part))
		at = min(len(text), start+len(part))
		lines = append(lines, func(row canvas.Area) {
			row.Text(0, 0, part, s.Plain)
			for _, h := range highlights { // which only ASCII pages have
				from, to := max(0, h.Start-start), min(len(part), h.End-start)
				row.Sub(from, 0, to-from, 1).Restyle(canvas.Style.Inverse)
			}
		})
	}
	return lines
}

func (s scene) eventLines(int) (lines []line) {
	for _, e := range s.Telemetry.Events {
		name, _, _ := strings.Cut(e.Summary, " at ")
		lines = append(lines, s.heading(e.OnBoardTime.In(s.zone).Format(time.DateTime)+"  "+name))
		for _, v := range e.Values {
			if v.Headline || v.Flag.Alerts() {
				lines = append(lines, s.fieldLine("", view.Reading{Value: v}))
			}
		}
	}
	return lines
}

func (s scene) fileLines(width int) (lines []line) {
	for _, f := range s.Telemetry.Files {
		if f.Packets > 0 {
			lines = append(lines, s.heading(fmt.Sprintf("%d %s", f.Packets, f.Name)))
		} else {
			have := len(slices.DeleteFunc(slices.Clone(f.Have), func(has bool) bool { return !has }))
			lines = append(lines, s.heading(fmt.Sprintf("%s, %d of %d pieces", f.Name, have, len(f.Have))))
		}
		for pieces := range slices.Chunk(f.Have, max(1, width)) {
			lines = append(lines, func(row canvas.Area) {
				for x, has := range pieces {
					if row.Set(x, 0, '·', s.Warn); has {
						row.Set(x, 0, '■', s.Good)
					}
				}
			})
		}
		lines = append(lines, s.textLines(f.Path, nil, width)...)
	}
	return lines
}
