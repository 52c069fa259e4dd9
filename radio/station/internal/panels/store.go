package panels

import (
	"bytes"
	"cmp"
	"image"
	"image/draw"
	"image/png"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

const (
	// maxHistory is the samples of a channel that are kept in memory, and maxTrend those in a snapshot.
	maxHistory = 400
	maxTrend   = 80
	maxEvents  = 50
	maxSeries  = 1 << 14
)

// store is the latest of everything that one satellite has sent.
type store struct {
	sat      *catalog.Satellite
	channels map[string]*channel
	// order ranks channels as the satellite's file does, and others as they come.
	order map[string]int
	rest  view.Telemetry
	game  game.Game
	// recalled is set once the logbook has been asked for what came before.
	recalled bool
	// shown is nil after a change.
	shown *view.Telemetry
}

// channel is one value through time. Its slices are only added to, so snapshots can share them.
type channel struct {
	view.Reading
	kind    string
	timesMS []int64
	values  []float32
}

func newStore(sat *catalog.Satellite) *store {
	st := &store{sat: sat, channels: map[string]*channel{}, order: map[string]int{}}
	for i, c := range sat.Channels() {
		st.order[c.ID] = i
	}
	return st
}

func (st *store) add(r telemetry.Report, at time.Time) {
	st.shown = nil
	page := view.Page{
		Kind:        r.Kind,
		Summary:     r.Summary,
		Text:        r.Text,
		Highlights:  r.Highlights,
		At:          at,
		OnBoardTime: r.OnBoardTime,
	}
	switch {
	case r.Role == telemetry.RoleEvent: // its values are of the past
		page.Values = r.Values
		st.addEvent(page)
		return
	case r.Role == telemetry.RoleBulletin || r.Kind == catalog.KindCW:
		st.addBulletin(page)
	case r.Kind == catalog.KindPicture:
		st.rest.Picture = decodePicture(r.Frame.Bytes, at)
	case st.sat.Chess && r.Sat == st.sat.ID:
		st.game.Hear(r.Frame.Bytes, began(r.Frame, at))
	}
	for _, v := range r.Values {
		st.addValue(v, r.Kind, at)
	}
	for _, series := range r.Series {
		st.addSeries(series, at)
	}
}

// replace returns a copy of a list with an element in the place of its like, or else at the end.
func replace[T any](list []T, element T, like func(T) bool) []T {
	list = slices.Clone(list)
	if i := slices.IndexFunc(list, like); i >= 0 {
		list[i] = element
		return list
	}
	return append(list, element)
}

func (st *store) addEvent(page view.Page) {
	same := func(p view.Page) bool { return p.OnBoardTime.Equal(page.OnBoardTime) && p.Summary == page.Summary }
	events := replace(st.rest.Events, page, same)
	slices.SortStableFunc(events, func(a, b view.Page) int { return b.OnBoardTime.Compare(a.OnBoardTime) })
	st.rest.Events = events[:min(len(events), maxEvents)]
}

func (st *store) addBulletin(page view.Page) {
	// An FEC frame repeats the first half of a block, and must not cut the page in two.
	for _, old := range st.rest.Bulletins {
		if old.Kind == page.Kind && len(old.Text) > len(page.Text) && strings.HasPrefix(old.Text, page.Text) {
			return
		}
	}
	st.rest.Bulletins = replace(st.rest.Bulletins, page, func(p view.Page) bool { return p.Kind == page.Kind })
	slices.SortFunc(st.rest.Bulletins, func(a, b view.Page) int { return cmp.Compare(a.Kind, b.Kind) })
}

func (st *store) addValue(v telemetry.Value, kind string, at time.Time) {
	if v.Statistic == telemetry.StatisticSample {
		return // its series shows it
	}
	c := st.channels[v.ID]
	if c == nil {
		c = &channel{Reading: view.Reading{Value: v}}
		st.channels[v.ID] = c
	}
	if _, ranked := st.order[v.ID]; !ranked {
		st.order[v.ID] = len(st.order)
	}
	if v.Measured() && (v.Class == telemetry.ClassAnalogue || v.Unit != "") {
		c.timesMS = newest(append(c.timesMS, at.UnixMilli()), maxHistory)
		c.values = newest(append(c.values, float32(v.Number)), maxHistory)
	}
	c.kind = kind
	c.Reading = view.Reading{Value: v, At: at, Changed: v.Raw != c.Raw, Trend: slices.Clip(newest(c.values, maxTrend))}
}

// addSeries joins a run to the last of its channel if it begins where that ends.
func (st *store) addSeries(s telemetry.Series, at time.Time) {
	for _, old := range st.rest.Series {
		end := old.XStart + float64(len(old.Samples))*old.XStep
		continues := old.ID == s.ID && old.XStep == s.XStep && s.XStart > 0 && s.XStart == end
		if continues && len(old.Samples) < maxSeries {
			s.XStart = old.XStart
			s.Samples = slices.Concat(old.Samples, s.Samples)
		}
	}
	same := func(old view.Series) bool { return old.ID == s.ID }
	st.rest.Series = replace(st.rest.Series, view.Series{Series: s, At: at}, same)
}

func decodePicture(content []byte, at time.Time) *view.Picture {
	picture, err := png.Decode(bytes.NewReader(content))
	if err != nil {
		return nil
	}
	plain := image.NewRGBA(picture.Bounds())
	draw.Draw(plain, plain.Rect, picture, plain.Rect.Min, draw.Src)
	return &view.Picture{Width: plain.Rect.Dx(), Height: plain.Rect.Dy(), RGBA: plain.Pix, At: at}
}

// saved notes where a report's file went.
func (st *store) saved(kind, path string, dumps []view.File) {
	st.shown = nil
	switch kind {
	case catalog.KindFile:
		st.rest.Files = dumps
	case catalog.KindPicture:
		if st.rest.Picture != nil {
			picture := *st.rest.Picture
			picture.Path = path
			st.rest.Picture = &picture
		}
	default: // a raw packet is one more piece of an endless file
		file := view.File{Name: kind + " packets", Path: path, Packets: 1}
		same := func(f view.File) bool { return f.Name == file.Name }
		if i := slices.IndexFunc(st.rest.Files, same); i >= 0 {
			file.Packets += st.rest.Files[i].Packets
		}
		st.rest.Files = replace(st.rest.Files, file, same)
	}
}

func (st *store) view() *view.Telemetry {
	if st.shown != nil {
		return st.shown
	}
	shown := st.rest
	shown.Readings = make([]view.Reading, 0, len(st.channels))
	for _, c := range st.channels {
		shown.Readings = append(shown.Readings, c.Reading)
	}
	slices.SortFunc(shown.Readings, func(a, b view.Reading) int { return st.order[a.ID] - st.order[b.ID] })
	st.shown = &shown
	return st.shown
}
