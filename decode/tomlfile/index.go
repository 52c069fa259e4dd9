package tomlfile

import (
	"bytes"
	"fmt"
	"slices"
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
	e.key, e.steps = join(e.key, name), append(slices.Clip(e.steps), name)
	return e
}

func (e entry) at(i int) entry {
	e.key, e.steps = fmt.Sprintf("%s[%d]", e.key, i), append(slices.Clip(e.steps), element)
	return e
}

// maxDepth is far deeper than any file of ours; nothing below it is indexed.
const maxDepth = 16

type indexer struct {
	content []byte
	entries []entry
	// tables counts the tables so far in each array of tables.
	tables map[string]int
	// line is the number of the line that holds offset.
	line, offset int
}

// index lists a file's entries in order, up to its first syntax error. It is
// only needed for errors, so a good file never pays for it.
func index(content []byte) []entry {
	x := indexer{content: content, tables: map[string]int{}, line: 1}
	var parser unstable.Parser
	var table entry
	for parser.Reset(content); parser.NextExpression(); {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			x.value(x.follow(table, node), node.Value())
		} else {
			table = x.table(node)
		}
	}
	return x.entries
}

// follow walks a dotted key, through the latest table of any array on the way.
func (x *indexer) follow(e entry, node *unstable.Node) entry {
	for parts := node.Key(); parts.Next() && len(e.steps) < maxDepth; {
		if n := x.tables[e.key]; n > 0 {
			e = e.at(n - 1)
		}
		e = e.child(string(parts.Node().Data))
		e.line = x.lineOf(parts.Node())
	}
	return e
}

func (x *indexer) table(node *unstable.Node) entry {
	e := x.follow(entry{}, node)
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

func (x *indexer) value(e entry, node *unstable.Node) {
	e.kind = node.Kind
	x.entries = append(x.entries, e)
	children := node.Children()
	for i := 0; children.Next() && len(e.steps) < maxDepth; i++ {
		if child := children.Node(); child.Kind == unstable.KeyValue {
			x.value(x.follow(e, child), child.Value())
		} else {
			item := e.at(i)
			item.line = x.lineOf(child)
			x.value(item, child)
		}
	}
}

// lineOf counts on from the node before, as nodes come in the order of the file.
func (x *indexer) lineOf(node *unstable.Node) int {
	if offset := int(node.Raw.Offset); offset > x.offset {
		x.line += bytes.Count(x.content[x.offset:offset], []byte("\n"))
		x.offset = offset
	}
	return x.line
}

// lineOf finds a key, or else the nearest table around it.
func lineOf(entries []entry, key string) int {
	for key != "" {
		for _, e := range entries {
			if strings.EqualFold(e.key, key) {
				return e.line
			}
		}
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return 0
}
