package tomlfile

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

// roomy has a place for any key.
type roomy struct {
	Any map[string]any `toml:"any"`
}

func numbered(format string, count int) string {
	var out strings.Builder
	for i := range count {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		limit  int
		phrase string
		file   func(n int) string
	}{
		{limit: maxKeysInTable, phrase: "keys in one table", file: func(n int) string {
			return numbered("any.k%d = 1\n", n)
		}},
		{limit: maxKeysInTable, phrase: "keys in one table", file: func(n int) string {
			return "any = {" + numbered("k%d = 1,", n-1) + "last = 1}"
		}},
		{limit: MaxItems, phrase: "keys and list elements", file: func(n int) string {
			return "any.k = [" + strings.Repeat("1,", n-2) + "]"
		}},
		{limit: maxHeadings, phrase: "[table] headings", file: func(n int) string {
			return strings.Repeat("[[any.k]]\n", n)
		}},
		{limit: maxDepth, phrase: "levels", file: func(n int) string {
			return "any" + strings.Repeat(".k", n-1) + " = 1"
		}},
		{limit: maxDepth, phrase: "levels", file: func(n int) string {
			return "any.k = " + strings.Repeat("[", n-1) + strings.Repeat("]", n-1)
		}},
		{limit: maxKeyBytes, phrase: "bytes in a key", file: func(n int) string {
			return "[any." + strings.Repeat("k", n-len("any.")) + "]"
		}},
	} {
		if _, err := Decode("c.toml", []byte(c.file(c.limit)), &roomy{}); err != nil {
			t.Errorf("at the limit: %v", err)
		}
		_, err := Decode("c.toml", []byte(c.file(c.limit+1)), &roomy{})
		testenv.Refuses(t, err, "c.toml:", fmt.Sprintf("limit of %d %s", c.limit, c.phrase))
	}
}

func TestAnUnknownKeyIsFoundBeforeAnythingIsDecoded(t *testing.T) {
	var s station
	_, err := Decode("c.toml", []byte("callsign = 'N0CALL'\nk = 1"), &s)
	testenv.Refuses(t, err, "c.toml:2: k: unknown key")
	if s.Callsign != "" {
		t.Error("the decoder ran")
	}
}

func TestALoneTableStillPassesForAList(t *testing.T) {
	var s station
	_, err := Decode("c.toml", []byte("[Frame]\nkind = 'a'\n[[Frame.field]]\nOFFSET = 3"), &s)
	if err != nil || s.Frames[0].Fields[0].Offset != 3 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestAHugeValueIsNotQuotedWhole(t *testing.T) {
	err := &Error{File: "c.toml", Err: Problemf("call", "%q is wrong: mend it", strings.Repeat("é", 100_000))}
	testenv.Refuses(t, err, "c.toml: call: ", "mend it")
	if len(err.Error()) > 1000 {
		t.Errorf("the message has %d bytes", len(err.Error()))
	}
}

func TestTheIndexKnowsTheLineOfEveryKey(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var content strings.Builder
		want := map[string]int{}
		for i, gap := range rapid.SliceOf(rapid.IntRange(0, 3)).Draw(t, "gaps") {
			content.WriteString("[[frame]]\n" + strings.Repeat("# a remark\n", gap) + "kind = 'a'\n")
			want[fmt.Sprintf("frame[%d].kind", i)] = strings.Count(content.String(), "\n")
		}
		x := newIndex([]byte(content.String()))
		for key, line := range want {
			if got := x.lineOf(key); got != line {
				t.Fatalf("%s is on line %d, want %d", key, got, line)
			}
		}
	})
}
