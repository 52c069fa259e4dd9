package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

// repeated returns a frame that uses a set of one field many times.
func repeated(member FieldSpec, times int) Spec {
	member.ID = "f"
	member.Offset = new(0)
	frame := FrameSpec{Kind: "a"}
	for i := range times {
		frame.Fields = append(frame.Fields, FieldSpec{Use: "s", Prefix: fmt.Sprint("p", i)})
	}
	return Spec{Sets: map[string][]FieldSpec{"s": {member}}, Frames: []FrameSpec{frame}}
}

func TestWhatAFileMultipliesIsBounded(t *testing.T) {
	names := map[string]string{}
	for i := range 4000 {
		names[strconv.Itoa(i)] = strings.Repeat("n", 100)
	}
	for name, spec := range map[string]Spec{
		"named elements": repeated(FieldSpec{Count: MaxCount, Each: "e{}"}, 100),
		"a long label":   repeated(FieldSpec{Count: MaxCount, Each: "e{}", Label: strings.Repeat("x", 20_000)}, 1),
		"names":          repeated(FieldSpec{Names: names}, 200),
		"equations":      repeated(FieldSpec{Equation: strings.Repeat("x+", 499) + "x"}, 2000),
		"nameless bits":  repeated(FieldSpec{BitNames: make([]string, 10_000)}, 1000),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Compile(spec)
			testenv.Refuses(t, err, "sets.s[0]", "limit of 48 MB")
		})
	}
	_, err := Compile(repeated(FieldSpec{Count: MaxCount}, 4000))
	testenv.Refuses(t, err, "frame[0]", "elements of arrays")
	_, err = Compile(repeated(FieldSpec{Count: MaxCount}, 17))
	testenv.Refuses(t, err, "frame[0]", "65536 elements of arrays in one frame")
	full := repeated(FieldSpec{Count: MaxCount}, 16)
	full.Frames = slices.Repeat(full.Frames, 17)
	_, err = Compile(full)
	testenv.Refuses(t, err, "frame[16]", "1048576 elements of arrays")
}

func TestLargeLayoutsFitAloneAndShareABudget(t *testing.T) {
	spec := repeated(FieldSpec{Label: "Battery voltage", Equation: "x*5/4096 - 2.5"}, MaxFields)
	spec.Frames = append(spec.Frames, spec.Frames[0], spec.Frames[0], spec.Frames[0])
	var budget Budget
	if _, err := budget.Compile(spec); err != nil {
		t.Fatal(err)
	}
	_, err := budget.Compile(spec)
	testenv.Refuses(t, err, "limit of 48 MB")
	if _, err := Compile(repeated(FieldSpec{Count: MaxCount, Each: "e{}"}, 16)); err != nil {
		t.Error(err)
	}
}
