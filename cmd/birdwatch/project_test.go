package main

import (
	"flag"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/decode/layout"
	"birdwatch/radio/config"
)

var update = flag.Bool("update", false, "rewrite the table in docs/satellites.md")

func TestImportsRunOneWay(t *testing.T) {
	rank := map[string]int{"cmd": 4, "ui": 3, "radio": 2, "decode": 1, "tracking": 1, "assets": 0}
	err := fs.WalkDir(os.DirFS(testenv.Root()), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		top, _, _ := strings.Cut(path, "/")
		content := testenv.Must(os.ReadFile(filepath.Join(testenv.Root(), path)))
		file, err := parser.ParseFile(token.NewFileSet(), path, content, parser.ImportsOnly)
		for _, spec := range file.Imports {
			name := strings.Trim(spec.Path.Value, `"`)
			other, _, _ := strings.Cut(strings.TrimPrefix(name, "birdwatch/"), "/")
			if strings.HasPrefix(name, "birdwatch/") && other != top && rank[other] >= rank[top] || rank[top] == 1 && (name == "os" || other == "net") {
				t.Errorf("%s imports %s", path, name)
			}
		}
		if _, known := rank[top]; !known || rank[top] == 1 && regexp.MustCompile(`time\.(Now|Since|Sleep)\(|\n\s*go \w`).Match(content) {
			t.Errorf("%s is out of place, reads the clock or starts a goroutine", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheManualListsTheSatellites(t *testing.T) {
	const head = "| Id | NORAD | Status | MHz | Modes | Sends |\n|---|---|---|---|---|---|\n"
	table := head
	for _, sat := range testenv.Must(catalog.New()).All() {
		table += "| " + strings.Join(append(satelliteCells(sat), sat.About), " | ") + " |\n"
	}
	path := filepath.Join(testenv.Root(), "docs", "satellites.md")
	page := string(testenv.Must(os.ReadFile(path)))
	if *update {
		page = regexp.MustCompile(regexp.QuoteMeta(head)+`(\|.*\n)*`).ReplaceAllLiteralString(page, table)
		writeFile(t, path, page)
	}
	if !strings.Contains(page, table+"\n") {
		t.Error("docs/satellites.md is out of date: run go test ./cmd/birdwatch -update")
	}
}

// pages returns the README and the manual by path.
func pages(t *testing.T) map[string]string {
	t.Helper()
	all := map[string]string{}
	for _, path := range append(testenv.Must(filepath.Glob(filepath.Join(testenv.Root(), "docs", "*.md"))), filepath.Join(testenv.Root(), "README.md")) {
		all[path] = string(testenv.Must(os.ReadFile(path)))
	}
	return all
}

// In the manual an sh block is run as it stands, and a console block, which needs a terminal or a device, has its flags checked.
func TestTheManualsCommandsAndFiles(t *testing.T) {
	blocks, ran := regexp.MustCompile("(?s)```(sh|console|toml)\n(.*?)```"), 0
	for path, page := range pages(t) {
		home := newHome(t, "")
		t.Chdir(t.TempDir())
		for _, block := range blocks.FindAllStringSubmatch(page, -1) {
			if name, isSatellite := strings.CutPrefix(strings.SplitN(block[2], "\n", 2)[0], "# satellites/"); isSatellite {
				writeFile(t, filepath.Join(home, "satellites", name), block[2])
				wantPhrases(t, succeed(t, "sats"), strings.TrimSuffix(name, ".toml"))
			} else if _, err := config.Parse(path, []byte(block[2])); block[1] == "toml" && err != nil {
				t.Error(err)
			}
			for line := range strings.Lines(block[2]) {
				if command, ours := strings.CutPrefix(line, "birdwatch "); ours {
					ran += runManualLine(t, command, block[1] == "sh")
				}
			}
		}
	}
	if ran < 12 {
		t.Errorf("only %d commands were run", ran)
	}
}

func runManualLine(t *testing.T, line string, whole bool) (ran int) {
	t.Helper()
	line, _, _ = strings.Cut(line, "#")
	line, file, redirected := strings.Cut(line, ">")
	if !whole {
		succeed(t, append(strings.Fields(line), "--help")...)
		return 0
	}
	if out := succeed(t, strings.Fields(line)...); redirected {
		writeFile(t, strings.TrimSpace(file), out)
	}
	return 1
}

func TestTheManualsLinksAndKeys(t *testing.T) {
	all := pages(t)
	for path, page := range all {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	var check func(page string, of reflect.Type)
	check = func(page string, of reflect.Type) {
		for field := range of.Fields() {
			key := field.Tag.Get("toml")
			if !regexp.MustCompile(`\b`+key+`\b`).MatchString(all[filepath.Join(testenv.Root(), "docs", page)]) && key != "-" {
				t.Errorf("%s does not mention %s", page, key)
			}
			if field.Type.Kind() == reflect.Struct && key != "" && key != "-" {
				check(page, field.Type)
			}
		}
	}
	check("configuration.md", reflect.TypeFor[config.Config]())
	for _, of := range []reflect.Type{reflect.TypeFor[catalog.Satellite](), reflect.TypeFor[layout.FrameSpec](), reflect.TypeFor[layout.FieldSpec]()} {
		check("satellites.md", of)
	}
}
