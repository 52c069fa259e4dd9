package orbits

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"birdwatch/decode/text"
	"birdwatch/tracking/elements"
)

// MaxFileBytes holds the whole public catalogue, even as XML.
const MaxFileBytes = 48 << 20

// Each new name is compared with all that its number has had. So past usualNames of
// one number, a file may bring only mostExtraNames more among all its numbers.
const (
	usualNames     = 4
	mostExtraNames = 2000
)

// ReadFile reads a file of elements in any form. It fails if there is not one good set.
func ReadFile(path string) ([]elements.Set, []elements.Problem, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	sets, problems, err := read(file)
	err = errors.Join(err, file.Close())
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return sets, problems, err
}

func read(from io.Reader) ([]elements.Set, []elements.Problem, error) {
	content, err := readText(from)
	if err != nil {
		return nil, nil, err
	}
	sets, problems := elements.ParseWith(content, text.ParseTime)
	if err := checkNames(sets); err != nil {
		return nil, nil, err
	}
	switch {
	case len(sets) > 0:
		return sets, problems, nil
	case len(problems) == 0:
		return nil, nil, errors.New("no elements in it: give two-line sets, SatNOGS JSON, or OMM as JSON, CSV, XML or KVN")
	case errors.Is(problems[0].Err, elements.ErrOverLimit):
		return nil, problems, problems[0].Err
	}
	return nil, problems, fmt.Errorf("no good elements; %w", problems[0])
}

func readText(from io.Reader) (string, error) {
	const smallBytes = 1 << 20
	source := text.NewReader(io.LimitReader(from, 2*MaxFileBytes)) // as UTF-16 it is twice the size
	var content strings.Builder
	_, err := io.CopyN(&content, source, smallBytes)
	if err == nil {
		// Growing step by step would leave several copies behind. Room that is never written costs nothing.
		content.Grow(MaxFileBytes + 1 - smallBytes)
		_, err = io.CopyN(&content, source, MaxFileBytes+1-smallBytes)
	}
	switch {
	case err == nil:
		return "", fmt.Errorf("over the limit of %d MB: use a smaller group of satellites", MaxFileBytes>>20)
	case errors.Is(err, io.EOF):
		return content.String(), nil
	}
	return "", err
}

// checkNames refuses sets whose numbers go by too many names.
func checkNames(sets []elements.Set) error {
	usual := map[int][]string{}
	// lastExtra lets a run of sets under one name count once.
	lastExtra := map[int]string{}
	extra := 0
	for _, set := range sets {
		names := usual[set.NORAD]
		switch {
		case set.Name == "" || set.Name == lastExtra[set.NORAD] || slices.Contains(names, set.Name):
		case len(names) < usualNames:
			usual[set.NORAD] = append(names, set.Name)
		case extra == mostExtraNames:
			return fmt.Errorf("over the limit of %d changes of name, as for number %d: "+
				"give each satellite a number of its own", mostExtraNames, set.NORAD)
		default:
			lastExtra[set.NORAD] = set.Name
			extra++
		}
	}
	return nil
}
