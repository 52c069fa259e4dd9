package game

import (
	"slices"
	"time"
)

// CycleLength is that of URESAT-1's schedule.
const CycleLength = 12 * time.Minute

// The slots that hold no packet. The rest are named by packet type.
const (
	Voice = -iota
	Morse
	Picture
	Spare
)

const boardType = 11

// Slots says what is sent in each half minute. Of two entries, the first is for even cycles.
var Slots = [24][]int{
	{3}, {Voice}, {1}, {Morse}, {2}, {boardType, Picture}, {3}, {4}, {1}, {5}, {2}, {8},
	{3}, {Voice}, {1}, {Morse}, {2}, {boardType}, {3}, {6, 7}, {1}, {9}, {2}, {Spare},
}

// SlotLength is the time from one slot to the next.
const SlotLength = CycleLength / time.Duration(len(Slots))

// The satellite is quiet between these times in each minute, with room for a move to end.
const quietFrom, quietTo = 8 * time.Second, 24 * time.Second

// Cycle learns where the satellite is in its schedule.
type Cycle struct {
	// start is that of some cycle, and minute that of some minute. Either is zero until learnt.
	start, minute time.Time
}

func (c *Cycle) hear(packetType int, at time.Time) {
	slot := slices.IndexFunc(Slots[:], func(types []int) bool { return slices.Contains(types, packetType) })
	if slot < 0 || packetType == boardType || packetType < 1 { // a board may come out of turn
		return
	}
	if c.minute = at.Add(-time.Duration(slot) * SlotLength); slot%2 == 1 { // these types come once a cycle
		c.start = c.minute
	}
}

// after returns the first time from now on that lies a whole number of periods from another.
func after(now, some time.Time, period time.Duration) time.Time {
	return now.Add((some.Sub(now)%period + period) % period)
}

// NextBoard returns when a board packet is next sure to come, or zero.
func (c Cycle) NextBoard(now time.Time) time.Time {
	if c.start.IsZero() {
		return time.Time{}
	}
	slot := slices.IndexFunc(Slots[:], func(types []int) bool { return slices.Equal(types, []int{boardType}) })
	return after(now, c.start.Add(time.Duration(slot)*SlotLength), CycleLength)
}

// NextSlot returns when the satellite is next quiet, which may be now, or zero.
func (c Cycle) NextSlot(now time.Time) time.Time {
	if c.minute.IsZero() {
		return time.Time{}
	}
	return after(now, c.minute.Add(quietTo), time.Minute).Add(quietFrom - quietTo)
}
