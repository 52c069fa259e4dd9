package catalog

import (
	"fmt"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

func copiesOf(content string, count int) []File {
	whole := []byte("modes = ['fsk9600']\n" + content)
	var files []File
	for i := range count {
		files = append(files, File{Path: fmt.Sprintf("s%d.toml", i), Content: whole})
	}
	return files
}

func TestLimitsOnFiles(t *testing.T) {
	const frame = "[[frame]]\nkind = 'a'\n"
	const array = "[[frame]]\nkind = 'a'\nfields = [{id = 'f', offset = 0, count = 4096, each = 'f{}'}]"
	for phrase, files := range map[string][]File{
		"2000 files in all":             copiesOf("", maxFiles+1),
		"16 MB in all":                  copiesOf(strings.Repeat("#", 1_000_000), 17),
		"200000 keys and list elements": copiesOf(frame+"swap = ["+strings.Repeat("1,", 50_000)+"]", 4),
		"limit of 48 MB":                copiesOf(array, 60),
		":2: aliases: must list":        copiesOf("aliases = ["+strings.Repeat("'a',", maxListed+1)+"]", 1),
		":2: include: must list":        copiesOf("include = ["+strings.Repeat("'hades',", maxListed+1)+"]", 1),
		":2: name: must be no longer":   copiesOf("name = '"+strings.Repeat("a", maxNameBytes+1)+"'", 1),
	} {
		_, err := New(files...)
		testenv.Refuses(t, err, ".toml", phrase)
	}
}

func TestHundredsOfFilesLoadAndTheirClashesAreFew(t *testing.T) {
	var aliases string
	for i := range 2 * mostClashes {
		aliases += fmt.Sprintf("'alias %d',", i)
	}
	c := testenv.Must(New(copiesOf("include = ['hades']\naliases = ["+aliases+"]", 200)...))
	if got := len(c.Clashes()); got != mostClashes {
		t.Errorf("%d clashes", got)
	}
}

func BenchmarkJunk(b *testing.B) {
	var fields strings.Builder
	for i := range 4000 {
		fmt.Fprintf(&fields, "{id = 'f%d', offset = 0, count = 4096, each = 'f%[1]d_{}'},", i)
	}
	junk := copiesOf("[[frame]]\nkind = 'a'\nfields = ["+fields.String()+"]", 1)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := New(junk...); err == nil {
			b.Fatal("junk was accepted")
		}
	}
}
