package packet

import (
	"slices"

	"birdwatch/radio/modem/internal/repair"
)

// hindsight is a finder's [Reviewer].
type hindsight struct{ *Finder }

// secondLook searches a clear stretch that gave no frame.
func (f *Finder) secondLook(s Stretch) {
	s.From = max(s.From, f.count-Reach+margin)
	f.presence.Review(s, hindsight{Finder: f})
}

func (h hindsight) Passed() []Stretch { return h.tally.passed }

// Retry searches the symbols as the slicers had them, and then as the source reads them again.
func (h hindsight) Retry(core Stretch) {
	h.searchSlicers(core)
	for _, passed := range h.tally.passed {
		if passed.overlap(core) > 0 {
			return
		}
	}
	whole := Stretch{From: core.From - margin, To: min(h.count+Ahead, core.To+margin)}
	// Repair is for the burst that guided the reading. On its neighbours it could only be lucky.
	middle := (core.From+core.To)/2 - whole.From
	h.search(h.source.Reread(core, whole), whole.From, int(middle))
}

// searchSlicers searches the symbols of the slicer that has a stretch clearest.
func (h hindsight) searchSlicers(core Stretch) {
	clearest := &h.slicers[0]
	most := 0.0
	for i := range h.slicers {
		soft := h.slicers[i].soft.Window(core.From, core.Len())
		_, clarity := repair.Clarity(soft)
		if clarity > most && !steady(soft) {
			clearest = &h.slicers[i]
			most = clarity
		}
	}
	whole := Stretch{From: max(0, core.From-margin), To: min(h.count, core.To+margin)}
	h.search(clearest.soft.Window(whole.From, whole.Len()), whole.From, mendNothing)
}

// search delivers the new frames in symbols that start at first. Only one that holds the index mendAt is mended.
func (h hindsight) search(soft []float32, first int64, mendAt int) {
	for _, scrambled := range []bool{false, true} {
		if !slices.ContainsFunc(h.design.Slicers, func(s Slicer) bool { return s.Scrambled == scrambled }) {
			continue
		}
		for _, found := range newSalvage(&h.mender, soft, scrambled).search(mendAt) {
			found.From = max(0, first+found.From)
			found.To = min(h.count, first+found.To)
			if found.Len() > shortest/2 && !h.tally.has(found.Stretch) {
				h.deliver(found)
			}
		}
	}
}
