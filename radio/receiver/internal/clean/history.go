package clean

import (
	"math"
	"time"
)

const (
	// cellsPerS makes a cell about as long as a spark.
	cellsPerS = 3000
	// cellsPerBlock makes a block about 20 ms, so that the window of two is blind to the next harmonic of the mains.
	cellsPerBlock = 60
)

// grid is how a stream is divided. The sizes are in samples.
type grid struct{ rateHz, cell, block int }

func newGrid(rateHz int) grid {
	cell := max(2, int(math.Round(float64(rateHz)/cellsPerS)))
	return grid{rateHz: rateHz, cell: cell, block: cell * cellsPerBlock}
}

func (g grid) blocksPerS() float64 { return float64(g.rateHz) / float64(g.block) }

func (g grid) blocksIn(d time.Duration) int64 { return max(1, int64(d.Seconds()*g.blocksPerS())) }

// history is the latest blocks as they came, numbered from the first of the stream.
type history struct {
	ring [][]float32
	end  int64
}

func newHistory(blocks int64) history { return history{ring: make([][]float32, max(blocks, 2))} }

func (h *history) capacity() int64 { return int64(len(h.ring)) }

func (h *history) start() int64 { return max(0, h.end-h.capacity()) }

func (h *history) at(i int64) []float32 { return h.ring[i%h.capacity()] }

// add keeps a copy of a block, and returns that.
func (h *history) add(block []float32) []float32 {
	slot := &h.ring[h.end%h.capacity()]
	*slot = append((*slot)[:0], block...)
	h.end++
	return *slot
}
