package station

import (
	"bytes"
	"cmp"
	"image"
	"image/draw"
	"image/png"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

const (
	// maxHistory is the samples of a channel that are kept in memory, and maxTrend those in a snapshot.
	maxHistory, maxTrend = 400, 80
	maxEvents            = 50
	maxSeries            = 1 << 14
)

// store is the latest of everything that one satellite has sent.
type store struct {
	sat      *catalog.Satellite
	channels map[string]*history
	// order ranks channels as the satellite's file does, and others as they come.
	order map[string]int
	rest  view.Telemetry
	game  game.Game
	// recalled is set once the logbook has been asked for what came before.
	recalled bool
	// shown is nil after a change.
	shown *view.Telemetry
}

// history is one channel. Its slices are only added to, so snapshots can share them.
type history struct {
	view.Reading
	kind   string
	times  []int64
	values []float32
}

// storeOf returns a satellite's store. Nil has one too, for frames that none claims.
func (s *Station) storeOf(sat *catalog.Satellite) *store {
	sat = cmp.Or(sat, &catalog.Satellite{})
	if s.stores[sat.ID] == nil {
		st := &store{sat: sat, channels: map[string]*history{}, order: map[string]int{}}
		for i, c := range sat.Channels() {
			st.order[c.ID] = i
		}
		s.stores[sat.ID] = st
	}
	return s.stores[sat.ID]
}

func (st *store) add(r telemetry.Report, at time.Time) {
	st.shown = nil
	page := view.Page{Kind: r.Kind, Summary: r.Summary, Text: r.Text, Highlights: r.Highlights, At: at, OnBoardTime: r.OnBoardTime}
	switch {
	case r.Role == telemetry.RoleEvent:
		page.Values = r.Values
		st.rest.Events = replace(st.rest.Events, page, func(p view.Page) bool { return p.OnBoardTime.Equal(r.OnBoardTime) && p.Summary == r.Summary })
		slices.SortStableFunc(st.rest.Events, func(a, b view.Page) int { return b.OnBoardTime.Compare(a.OnBoardTime) })
		st.rest.Events = st.rest.Events[:min(len(st.rest.Events), maxEvents)]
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

func began(f telemetry.Frame, heard time.Time) time.Time {
	if f.Signal == nil {
		return heard
	}
	return heard.Add(-f.Signal.Duration)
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

func (st *store) addBulletin(page view.Page) {
	// An FEC frame repeats the first half of a block, and must not cut the page in two.
	if slices.ContainsFunc(st.rest.Bulletins, func(p view.Page) bool {
		return p.Kind == page.Kind && len(p.Text) > len(page.Text) && p.Text[:len(page.Text)] == page.Text
	}) {
		return
	}
	st.rest.Bulletins = replace(st.rest.Bulletins, page, func(p view.Page) bool { return p.Kind == page.Kind })
	slices.SortFunc(st.rest.Bulletins, func(a, b view.Page) int { return cmp.Compare(a.Kind, b.Kind) })
}

func (st *store) addValue(v telemetry.Value, kind string, at time.Time) {
	if v.Statistic == telemetry.StatisticSample {
		return // its series shows it
	}
	h := st.channels[v.ID]
	if h == nil {
		h = &history{Reading: view.Reading{Value: v}}
		st.channels[v.ID] = h
	}
	if _, ranked := st.order[v.ID]; !ranked {
		st.order[v.ID] = len(st.order)
	}
	if v.Measured() && (v.Class == telemetry.ClassAnalogue || v.Unit != "") {
		keep := max(0, len(h.values)-maxHistory+1)
		h.times, h.values = append(h.times[keep:], at.UnixMilli()), append(h.values[keep:], float32(v.Number))
	}
	h.kind, h.Reading = kind, view.Reading{Value: v, At: at, Changed: v.Raw != h.Raw, Trend: slices.Clip(h.values[max(0, len(h.values)-maxTrend):])}
}

// addSeries joins a run to the last of its channel if it begins where that ends.
func (st *store) addSeries(s telemetry.Series, at time.Time) {
	for _, old := range st.rest.Series {
		if old.ID == s.ID && old.XStep == s.XStep && s.XStart > 0 && old.XStart+float64(len(old.Samples))*old.XStep == s.XStart && len(old.Samples) < maxSeries {
			s.XStart, s.Samples = old.XStart, slices.Concat(old.Samples, s.Samples)
		}
	}
	st.rest.Series = replace(st.rest.Series, view.Series{Series: s, At: at}, func(old view.Series) bool { return old.ID == s.ID })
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
	switch st.shown = nil; {
	case kind == catalog.KindFile:
		st.rest.Files = dumps
	case kind == catalog.KindPicture && st.rest.Picture != nil:
		picture := *st.rest.Picture
		picture.Path, st.rest.Picture = path, &picture
	case kind != catalog.KindPicture: // a raw packet is one more piece of an endless file
		file := view.File{Name: kind + " packets", Path: path}
		like := func(f view.File) bool { return f.Name == file.Name }
		if i := slices.IndexFunc(st.rest.Files, like); i >= 0 {
			file.Packets = st.rest.Files[i].Packets
		}
		file.Packets++
		st.rest.Files = replace(st.rest.Files, file, like)
	}
}

func (st *store) view() *view.Telemetry {
	if st.shown == nil {
		shown := st.rest
		shown.Readings = make([]view.Reading, 0, len(st.channels))
		for _, h := range st.channels {
			shown.Readings = append(shown.Readings, h.Reading)
		}
		slices.SortFunc(shown.Readings, func(a, b view.Reading) int { return st.order[a.ID] - st.order[b.ID] })
		st.shown = &shown
	}
	return st.shown
}
