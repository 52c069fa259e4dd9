package tomlfile

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// element is the step from an array to one of its elements. No key can spell it.
const element = "\xff"

// entry is a table, a key or an element of an array, and where it stands.
type entry struct {
	key   string   // as a KeyError spells it
	steps []string // the way to it from the top of the file
	kind  unstable.Kind
	line  int
}

func (e entry) child(name string) entry {
	e.key = join(e.key, name)
	e.steps = append(slices.Clip(e.steps), name)
	return e
}

func (e entry) at(i int) entry {
	e.key += "[" + strconv.Itoa(i) + "]"
	e.steps = append(slices.Clip(e.steps), element)
	return e
}

// index is a file's entries in order, up to its first syntax error or the first limit that it passes.
type index struct {
	content []byte
	entries []entry
	// overrun is the limit that was passed, if any.
	overrun error
	// line is the number of the line that holds offset, which is as far as the file was read.
	line, offset int

	items, headings int
	// tables counts the tables so far in each array of tables, and keys the keys in each table.
	tables, keys map[string]int
	seen         map[string]bool
}

func newIndex(content []byte) *index {
	x := &index{
		content: content,
		line:    1,
		tables:  map[string]int{},
		keys:    map[string]int{},
		seen:    map[string]bool{},
	}
	var parser unstable.Parser
	var table entry
	parser.Reset(content)
	for x.overrun == nil && parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			x.value(x.follow(table, node), node.Value())
		} else {
			table = x.table(node)
		}
	}
	return x
}

// follow walks a dotted key, through the latest table of any array on the way.
func (x *index) follow(e entry, node *unstable.Node) entry {
	parts := node.Key()
	for x.overrun == nil && parts.Next() {
		if n := x.tables[e.key]; n > 0 {
			e = e.at(n - 1)
		}
		table := e.key
		e = e.child(string(parts.Node().Data))
		e.line = x.advanceTo(parts.Node())
		x.countItem(e)
		x.countKey(table, e.key)
	}
	return e
}

func (x *index) table(node *unstable.Node) entry {
	e := x.follow(entry{}, node)
	x.headings++
	if x.headings > maxHeadings {
		x.overrun = overLimit(maxHeadings, "[table] headings")
	}
	if x.overrun != nil {
		return e
	}
	if node.Kind == unstable.ArrayTable {
		e.kind = unstable.ArrayTable
		x.entries = append(x.entries, e)
		x.tables[e.key]++
		e = e.at(x.tables[e.key] - 1)
	}
	e.kind = unstable.Table
	x.entries = append(x.entries, e)
	return e
}

func (x *index) value(e entry, node *unstable.Node) {
	if x.overrun != nil {
		return
	}
	e.kind = node.Kind
	x.entries = append(x.entries, e)
	children := node.Children()
	for i := 0; x.overrun == nil && children.Next(); i++ {
		child := children.Node()
		if child.Kind == unstable.KeyValue {
			x.value(x.follow(e, child), child.Value())
			continue
		}
		item := e.at(i)
		item.line = x.advanceTo(child)
		x.countItem(item)
		x.value(item, child)
	}
}

func (x *index) countItem(e entry) {
	x.items++
	switch {
	case x.items > MaxItems:
		x.overrun = overLimit(MaxItems, "keys and list elements")
	case len(e.steps) > maxDepth:
		x.overrun = overLimit(maxDepth, "levels of tables and lists")
	case len(e.key) > maxKeyBytes:
		x.overrun = overLimit(maxKeyBytes, "bytes in a key and the names of its tables")
	}
}

func (x *index) countKey(table, key string) {
	if x.seen[key] {
		return
	}
	x.seen[key] = true
	x.keys[table]++
	if x.keys[table] > maxKeysInTable {
		x.overrun = overLimit(maxKeysInTable, "keys in one table")
	}
}

// advanceTo returns a node's line. It counts on from the node before, as nodes come in the order of the file.
func (x *index) advanceTo(node *unstable.Node) int {
	if offset := int(node.Raw.Offset); offset > x.offset {
		x.line += bytes.Count(x.content[x.offset:offset], []byte("\n"))
		x.offset = offset
	}
	return x.line
}

// lineOf finds a key, or else the nearest table around it.
func (x *index) lineOf(key string) int {
	for key != "" {
		for _, e := range x.entries {
			if strings.EqualFold(e.key, key) {
				return e.line
			}
		}
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return 0
}
