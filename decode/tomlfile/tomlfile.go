// Package tomlfile decodes the TOML files that people write by hand. It is
// strict, and each error names the file, the line and the remedy.
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"birdwatch/decode/text"
)

// Error is a mistake at a place in a file.
type Error struct {
	File string
	// Line counts from 1, and is 0 when the mistake lies on no one line.
	Line int
	Err  error
}

func (e *Error) Error() string {
	problem := abridge(fmt.Sprint(e.Err))
	if e.Line == 0 {
		return text.Clean(fmt.Sprintf("%s: %s", e.File, problem))
	}
	return text.Clean(fmt.Sprintf("%s:%d: %s", e.File, e.Line, problem))
}

// abridge drops the middle of a message that quotes a huge value. Its key and its remedy are at the ends.
func abridge(message string) string {
	const endBytes = 400
	if len(message) <= 2*endBytes {
		return message
	}
	return strings.ToValidUTF8(message[:endBytes]+" ... "+message[len(message)-endBytes:], "")
}

func (e *Error) Unwrap() error { return e.Err }

// KeyError is a value that is well formed but not allowed.
type KeyError struct {
	// Key is a dotted path. An element of an array is counted from 0, as in "frame[2].kind".
	Key string
	// Problem says what is wrong and what would be right, as in "must be from 0 to 90".
	Problem string
}

func (e *KeyError) Error() string { return e.Key + ": " + e.Problem }

// Under puts a [KeyError] under a table, so that "host" becomes "rig.host".
// Any other error becomes a KeyError of the table itself, and nil stays nil.
func Under(table string, err error) error {
	var bad *KeyError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &bad):
		return &KeyError{Key: join(table, bad.Key), Problem: bad.Problem}
	}
	return &KeyError{Key: table, Problem: err.Error()}
}

// File is a decoded file, kept so that later errors can be given their lines.
type File struct {
	name    string
	content []byte
	items   int
}

// Items returns how many keys and list elements the file has, as [MaxItems] counts them.
func (f *File) Items() int { return f.items }

// Decode fills the struct that into points to, leaving alone what the file does
// not mention. The name is used in errors, which are of type [*Error].
func Decode(name string, data []byte, into any) (*File, error) {
	if len(data) > MaxBytes {
		return nil, &Error{File: name, Err: fmt.Errorf("larger than the limit of %d MB; check that this is the right file", MaxBytes>>20)}
	}
	f := &File{name: name, content: []byte(text.Decode(data))}
	x := newIndex(f.content)
	f.items = x.items
	wanted := schemaOf(into)
	// The decoder would quote the file anew for every unknown key, so it is given none.
	if x.overrun != nil || slices.ContainsFunc(x.entries, wanted.lacks) {
		return nil, f.explain(x, wanted, nil)
	}
	if err := toml.NewDecoder(bytes.NewReader(f.content)).DisallowUnknownFields().Decode(into); err != nil {
		return nil, f.explain(x, wanted, err)
	}
	return f, nil
}

// Locate gives an error this file's name and, if it is a [KeyError], the line
// of its key or else of the nearest table around it. Nil stays nil.
func (f *File) Locate(err error) error {
	if err == nil {
		return nil
	}
	located := &Error{File: f.name, Err: err}
	var bad *KeyError
	if errors.As(err, &bad) {
		located.Line = newIndex(f.content).lineOf(bad.Key)
	}
	return located
}

// explain names the first entry that has no place, or else the limit that was passed, or else
// puts the decoder's error in the terms of the file rather than of Go.
func (f *File) explain(x *index, wanted schema, err error) error {
	for _, e := range x.entries {
		if problem := wanted.misfit(e); problem != "" {
			return &Error{File: f.name, Line: e.line, Err: &KeyError{Key: e.key, Problem: problem}}
		}
	}
	if x.overrun != nil {
		return &Error{File: f.name, Line: x.line, Err: x.overrun}
	}
	var syntax *toml.DecodeError
	if !errors.As(err, &syntax) {
		return &Error{File: f.name, Err: err}
	}
	line, _ := syntax.Position()
	problem := strings.TrimPrefix(syntax.Error(), "toml: ")
	return &Error{File: f.name, Line: line, Err: fmt.Errorf("%s; %s", problem, remedy(problem, f.line(line)))}
}

func (f *File) line(number int) string {
	for line := range bytes.Lines(f.content) {
		if number--; number == 0 {
			return string(line)
		}
	}
	return ""
}

// remedy guesses at the commonest slips in writing TOML.
func remedy(problem, line string) string {
	switch {
	case strings.Contains(problem, "already"):
		return "give each key and table once"
	case strings.Contains(problem, "stored in"):
		return "use a number in the usual range"
	case strings.ContainsAny(line, "“”‘’"):
		return `use straight quotes ("), not curly ones`
	case strings.Contains(problem, "escape"):
		return `put text that holds a backslash in single quotes, as in 'C:\data'`
	}
	return `write key = value, with text in "quotes", a point in decimals, and every bracket closed`
}

func join(table, key string) string {
	if table == "" || key == "" {
		return table + key
	}
	return table + "." + key
}

// Problemf returns a [*KeyError].
func Problemf(key, format string, args ...any) error {
	return &KeyError{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// Within returns a [*KeyError] unless a value lies between two others.
func Within[T int | int64 | float64](key string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return Problemf(key, "must be from %v to %v", least, most)
}

// OneOf returns a [*KeyError] unless a value is among the choices.
func OneOf[T ~string](key string, value T, choices ...T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return Problemf(key, "must be one of %q", choices)
}
