package clean

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// sparkSteps is the length of an impulse before the receiver's filter: a third of a millisecond.
	sparkSteps = 4
	// shifts are the places at which an example is tried, a step apart.
	shifts = 9
	// rounds of fitting; more gain nothing.
	rounds = 15
	// oddRatio over the median marks an example that does not fit, which is mostly two impulses at once.
	oddRatio = 1.6
)

// response is what the receiver's filter makes of one step of a spark. An impulse
// is sparkSteps copies of it, a step apart, in unknown amounts with a variance of 1.
type response []float64

// copies returns those copies as the rows of a matrix, a window long.
func (r response) copies() *mat.Dense {
	copies := mat.NewDense(sparkSteps, windowSteps, nil)
	for i := range sparkSteps {
		copies.SetRow(i, r[sparkSteps-1-i:][:windowSteps])
	}
	return copies
}

// fitter finds the response that explains some impulses best, by expectation and maximisation.
type fitter struct {
	// windows has a row for each shift of each example.
	windows *mat.Dense
	// precision is the inverse covariance of a window of the audio between the impulses.
	precision *mat.SymDense
	// energies holds each window's, as measured against that audio.
	energies []float64
}

// fitResponse returns nil if the examples determine none.
func fitResponse(windows *mat.Dense, precision *mat.SymDense) response {
	f := fitter{windows: windows, precision: precision}
	var weighed mat.Dense
	weighed.Mul(windows, precision)
	for row := range windows.RawMatrix().Rows {
		f.energies = append(f.energies, floats.Dot(weighed.RawRowView(row), windows.RawRowView(row)))
	}
	r := f.firstGuess()
	for i := 0; i < rounds && r != nil; i++ {
		r = f.improve(r)
	}
	return r
}

// firstGuess is the principal component of the examples as they lie, measured against the background, by power iteration.
func (f *fitter) firstGuess() response {
	examples := float64(len(f.energies) / shifts)
	guess := mat.NewVecDense(windowSteps, slices.Clone(f.windows.RawRowView(shifts/2)))
	var gauge mat.VecDense
	var prominence float64
	for range rounds {
		gauge.MulVec(f.precision, guess)
		prominence = math.Sqrt(mat.Dot(&gauge, guess)) + 1e-30
		guess.Zero()
		for row := shifts / 2; row < len(f.energies); row += shifts {
			window := f.windows.RowView(row)
			guess.AddScaledVec(guess, mat.Dot(&gauge, window)/prominence/examples, window)
		}
	}
	r := make(response, windowSteps+sparkSteps-1)
	floats.ScaleTo(r[sparkSteps/2:][:windowSteps], 1/math.Sqrt(prominence), guess.RawVector().Data)
	return r
}

// improve is one round: it finds the likely amounts in every window, and then the response that suits those.
func (f *fitter) improve(r response) response {
	copies := r.copies()
	var gauges, overlap, doubt, readings, amounts mat.Dense
	gauges.Mul(copies, f.precision)
	overlap.Mul(&gauges, copies.T())
	for i := range sparkSteps {
		overlap.Set(i, i, overlap.At(i, i)+1)
	}
	if doubt.Inverse(&overlap) != nil {
		return nil
	}
	readings.Mul(f.windows, gauges.T())
	amounts.Mul(&readings, &doubt)

	chances := f.chances(&readings, &amounts)
	var weighed, moments, targets mat.Dense
	weighed.Apply(func(row, _ int, amount float64) float64 { return chances[row] * amount }, &amounts)
	moments.Mul(weighed.T(), &amounts)
	doubt.Scale(floats.Sum(chances), &doubt)
	moments.Add(&moments, &doubt)
	targets.Mul(weighed.T(), f.windows)

	better := solveResponse(&moments, &targets)
	floats.Scale(math.Sqrt(mat.Trace(&moments)/sparkSteps/floats.Sum(chances)), better)
	return better
}

// chances returns for each window the chance that it is its example's right one. An odd example has none.
func (f *fitter) chances(readings, amounts *mat.Dense) []float64 {
	chances := make([]float64, len(f.energies))
	for row := range chances {
		chances[row] = floats.Dot(readings.RawRowView(row), amounts.RawRowView(row)) / 2 // its logarithm, at first
	}
	var misfits []float64
	for first := 0; first < len(chances); first += shifts {
		best := first + floats.MaxIdx(chances[first:first+shifts])
		misfits = append(misfits, f.energies[best]-2*chances[best])
	}
	limit := oddRatio * slices.Sorted(slices.Values(misfits))[len(misfits)/2]
	for i, misfit := range misfits {
		example := chances[i*shifts:][:shifts]
		total := floats.LogSumExp(example)
		for shift, logChance := range example {
			example[shift] = math.Exp(logChance - total)
		}
		if misfit > limit {
			clear(example)
		}
	}
	return chances
}

// solveResponse sets up and solves the normal equations. It returns nil if they are singular.
func solveResponse(moments, targets *mat.Dense) response {
	const size = windowSteps + sparkSteps - 1
	left := mat.NewDense(size, size, nil)
	right := make([]float64, size)
	for i := range sparkSteps {
		floats.Add(right[sparkSteps-1-i:][:windowSteps], targets.RawRowView(i))
		for j := range sparkSteps {
			for step := range windowSteps {
				row, column := sparkSteps-1-i+step, sparkSteps-1-j+step
				left.Set(row, column, left.At(row, column)+moments.At(i, j))
			}
		}
	}
	var solution mat.VecDense
	if solution.SolveVec(left, mat.NewVecDense(size, right)) != nil {
		return nil
	}
	return solution.RawVector().Data
}
