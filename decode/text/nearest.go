package text

import "strings"

// Nearest returns the choice that word was most likely meant to be, ignoring
// case, or "" if none is close: a slip of a few keys, or an ending left off.
func Nearest(word string, choices []string) string {
	word = strings.ToLower(word)
	best, bestSlips := "", len(word)/4+2
	for _, choice := range choices {
		lower := strings.ToLower(choice)
		if len(word) > 2*len(lower)+2 {
			continue
		}
		slips := editDistance(word, lower)
		if len(word) >= 3 && strings.HasPrefix(lower, word) {
			slips = min(slips, 1)
		}
		if slips < bestSlips {
			best, bestSlips = choice, slips
		}
	}
	return best
}

// editDistance is Levenshtein's, over bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
