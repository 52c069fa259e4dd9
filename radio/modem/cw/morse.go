package cw

import "strings"

// alphabet is International Morse code.
var alphabet = map[rune]string{
	'A': ".-", 'B': "-...", 'C': "-.-.", 'D': "-..", 'E': ".", 'F': "..-.", 'G': "--.", 'H': "....", 'I': "..", 'J': ".---",
	'K': "-.-", 'L': ".-..", 'M': "--", 'N': "-.", 'O': "---", 'P': ".--.", 'Q': "--.-", 'R': ".-.", 'S': "...", 'T': "-",
	'U': "..-", 'V': "...-", 'W': ".--", 'X': "-..-", 'Y': "-.--", 'Z': "--..",
	'0': "-----", '1': ".----", '2': "..---", '3': "...--", '4': "....-", '5': ".....", '6': "-....", '7': "--...", '8': "---..", '9': "----.",
	'.': ".-.-.-", ',': "--..--", '?': "..--..", '/': "-..-.", '-': "-....-", '=': "-...-", '+': ".-.-.", ':': "---...",
	'\'': ".----.", '"': ".-..-.", '(': "-.--.", ')': "-.--.-", '@': ".--.-.", '!': "-.-.--",
}

var letters = func() map[string]rune {
	out := map[string]rune{}
	for letter, code := range alphabet {
		out[code] = letter
	}
	return out
}()

// unread stands for a group that is no letter.
const unread = '*'

// keying returns whether the key is down in each dot of a text. Characters without a code are left out.
func keying(text string) (down []bool) {
	var units strings.Builder
	for _, letter := range strings.ToUpper(text) {
		if letter == ' ' {
			units.WriteString("0000")
		} else if code, known := alphabet[letter]; known {
			units.WriteString(strings.NewReplacer(".", "10", "-", "1110").Replace(code) + "00")
		}
	}
	for _, unit := range units.String() {
		down = append(down, unit == '1')
	}
	return down
}
