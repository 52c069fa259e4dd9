package tomlfile

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2/unstable"

	"birdwatch/decode/text"
)

// schema is the type that a file is decoded into.
type schema struct {
	root reflect.Type
	// keys holds what keysOf gave for each struct so far.
	keys map[reflect.Type]map[string]reflect.Type
}

func schemaOf(into any) schema {
	return schema{root: direct(reflect.TypeOf(into)), keys: map[reflect.Type]map[string]reflect.Type{}}
}

// follow returns the type that an entry is decoded into, which is nil if it lies within a plain value.
// If a key on the way is unknown, problem says so.
func (s schema) follow(e entry) (t reflect.Type, problem string) {
	t = s.root
	for _, step := range e.steps {
		if isList(t) {
			t = direct(t.Elem())
		}
		// The decoder takes a lone [table] for a list of one, so a list need not be followed by an element.
		if step == element {
			continue
		}
		switch t.Kind() {
		case reflect.Map:
			t = direct(t.Elem())
		case reflect.Struct:
			if s.keys[t] == nil {
				s.keys[t] = keysOf(t)
			}
			next, known := s.keys[t][strings.ToLower(step)]
			if !known {
				return nil, unknownKey(step, s.keys[t], s.root)
			}
			t = direct(next)
		default:
			return nil, ""
		}
	}
	return t, ""
}

func (s schema) lacks(e entry) bool {
	_, problem := s.follow(e)
	return problem != ""
}

// misfit says why an entry has no place, or "" if it has one.
func (s schema) misfit(e entry) string {
	t, problem := s.follow(e)
	if t == nil {
		return problem
	}
	kinds, want := accepted(t)
	if kinds != nil && !slices.Contains(kinds, e.kind) {
		return "must be " + want
	}
	return ""
}

func isList(t reflect.Type) bool { return t.Kind() == reflect.Slice || t.Kind() == reflect.Array }

func direct(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t
}

// keysOf gives the type of each key of a struct, those of embedded structs included.
func keysOf(t reflect.Type) map[string]reflect.Type {
	keys := map[string]reflect.Type{}
	for f := range t.Fields() {
		name, _, _ := strings.Cut(f.Tag.Get("toml"), ",")
		switch {
		case name == "" && f.Anonymous && direct(f.Type).Kind() == reflect.Struct:
			maps.Copy(keys, keysOf(direct(f.Type)))
		case name == "-" || !f.IsExported():
		case name == "":
			keys[strings.ToLower(f.Name)] = f.Type
		default:
			keys[strings.ToLower(name)] = f.Type
		}
	}
	return keys
}

func unknownKey(key string, known map[string]reflect.Type, root reflect.Type) string {
	names := slices.Sorted(maps.Keys(known))
	if near := text.Nearest(key, names); near != "" {
		return fmt.Sprintf("unknown key; did you mean %q?", near)
	}
	top := keysOf(root)
	if top[key] != nil {
		return "unknown here; move it above the first [table]"
	}
	for _, table := range slices.Sorted(maps.Keys(top)) {
		if t := direct(top[table]); t.Kind() == reflect.Struct && keysOf(t)[key] != nil {
			return fmt.Sprintf("unknown here; move it under [%s]", table)
		}
	}
	return "unknown key; the keys here are " + strings.Join(names, ", ")
}

// accepted lists the kinds of TOML value that fit a type, or nil for all, and words them.
func accepted(t reflect.Type) (kinds []unstable.Kind, want string) {
	zero := reflect.Zero(t)
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[time.Time]():
		return []unstable.Kind{unstable.DateTime, unstable.LocalDateTime, unstable.LocalDate, unstable.String}, "a time such as 2025-02-13T12:00:00Z"
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return nil, ""
	case kind == reflect.String:
		return []unstable.Kind{unstable.String}, `text in "quotes"`
	case kind == reflect.Bool:
		return []unstable.Kind{unstable.Bool}, "true or false, without quotes"
	case zero.CanInt() || zero.CanUint():
		return []unstable.Kind{unstable.Integer}, "a whole number, without quotes"
	case zero.CanFloat():
		return []unstable.Kind{unstable.Integer, unstable.Float}, "a number, without quotes"
	case kind == reflect.Slice || kind == reflect.Array:
		if direct(t.Elem()).Kind() == reflect.Struct {
			return []unstable.Kind{unstable.Array, unstable.ArrayTable}, "a list of tables, each headed by its name in [[double brackets]]"
		}
		return []unstable.Kind{unstable.Array}, "a list in [brackets]"
	case kind == reflect.Struct || kind == reflect.Map:
		return []unstable.Kind{unstable.Table, unstable.InlineTable}, "a table, headed by its name in [single brackets]"
	}
	return nil, ""
}
