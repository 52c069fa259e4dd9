package budget

import (
	"fmt"
	"math"
	"testing"
	"time"

	"birdwatch/assets/testenv"
)

func TestTheAtmoCubeLinkBudget(t *testing.T) {
	ground, bird := Terminal{40, 2.7, 2.7, 15, 15, 1.5, 3500, 9}, Terminal{1, 0, 0, 2, 78, 15, 300, 0.7}
	up := Channel{ground, bird, 437_490_000, 9600, 2208, FSK, 13.3, 2}
	down := up
	down.From, down.To = bird, ground
	for elevation, want := range map[float64][6]float64{
		0: {2572.9, 153.47, 39.62, 24.32, 12.99, -2.31}, 10: {1694.5, 149.84, 43.24, 27.94, 16.62, 1.32},
		15: {1407.2, 148.23, 44.86, 29.56, 18.24, 2.94}, 20: {1192.8, 146.79, 46.29, 30.99, 19.67, 4.37},
	} {
		km := SlantRangeKm(500, elevation)
		u, d := up.At(km), down.At(km)
		for i, got := range []float64{km, d.PathLossDB, u.EbN0DB, u.MarginDB, d.EbN0DB, d.MarginDB} {
			testenv.Near(t, fmt.Sprintf("column %d at %g°", i, elevation), got, want[i], 0.1)
		}
		testenv.Near(t, "uplink noise", u.SystemTemperatureK, 350.72, 0.01)
		testenv.Near(t, "downlink noise", d.SystemTemperatureK, 7499.41, 0.01)
		testenv.Near(t, "packet error rate", d.PER, 1-math.Pow(1-d.BER, 2208), 1e-9)
	}
}

func TestErrorRatesTakeARatio(t *testing.T) {
	testenv.Near(t, "FSK at 13.35 dB", FSK.BER(13.35), 1e-5, 1e-7)
	testenv.Near(t, "what BPSK needs", BPSK.RequiredEbN0DB(), 9.9, 0.01)
}

func TestTheAtmoCubeDataBudget(t *testing.T) {
	m := Mission{12976, 9600, 5677 * time.Second}
	for count, want := range map[int]int64{36: 467136, 24: 311424, 15: 194640, 12: 155712} {
		if got := m.OrbitBits(count); got != want {
			t.Errorf("%d measurements make %d bits", count, got)
		}
	}
	length, wait := 245500*time.Millisecond, m.Period*63/10
	testenv.Near(t, "capacity", float64(m.CapacityBits(length)), 2357e3, 500)
	// The thesis rounds an orbit's volume up to the next kilobit, which moves these by up to 6.
	testenv.Near(t, "spare at 36", float64(m.CapacityBits(length)-m.StoredBits(36, wait)), -591e3, 6e3)
	testenv.Near(t, "spare at 24", float64(m.CapacityBits(length)-m.StoredBits(24, wait)), 392e3, 6e3)
	most := m.MostMeasurements(length, wait)
	if Framed(2048) != 2208 || Framed(m.StoredBits(most, wait)) > m.CapacityBits(length) || Framed(m.StoredBits(most+1, wait)) <= m.CapacityBits(length) {
		t.Errorf("%d is not the most that fit", most)
	}
}
