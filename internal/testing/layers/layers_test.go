// Package layers_test holds the project to the order of layers that docs/architecture.md shows.
package layers_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

const module = "github.com/pngdsig/pngdsig/"

// ground is the lowest layer, and so imports nothing public.
var ground = []string{
	"internal/algo", "internal/armor", "internal/ber", "internal/files", "internal/limits",
	"internal/msg", "internal/oid", "internal/premis", "internal/version", "internal/web",
}

// layers run from the top down. A package belongs to the longest folder that holds it, and imports
// only from its own layer and those below. Test helpers and tools are on top, so no product code has them.
var layers = [][]string{
	{"internal/testing", "internal/tools"},
	{"cmd"},
	{"cmd/pngdsig/internal"},
	{"sign"},
	{"verify/render"},
	{"verify"},
	{"internal/pairing"},
	{"internal/format"},
	{"internal/online"},
	{"policy"},
	{"internal/cover"},
	{"internal/format/marks", "internal/format/pdf/history", "internal/format/pdf/syntax"},
	{"tsa"},
	{"internal/bundle"},
	{"cades"},
	{"pkix"},
	ground,
}

func within(pkg string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") })
}

// layerOf returns -1 for a package that has none.
func layerOf(pkg string) int {
	for ; pkg != "."; pkg = path.Dir(pkg) {
		for i, folders := range layers {
			if slices.Contains(folders, pkg) {
				return i
			}
		}
	}
	return -1
}

type source struct {
	path    string
	syntax  *ast.File
	imports []string
}

// sources returns the Go files below a folder, for every platform, but not the tests.
func sources(t *testing.T, folder string) (found []source) {
	root := os.DirFS(testenv.Root())
	err := fs.WalkDir(root, folder, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != folder && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		syntax, err := parser.ParseFile(token.NewFileSet(), testenv.Root(name), nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		file := source{path: name, syntax: syntax}
		for _, spec := range syntax.Imports {
			file.imports = append(file.imports, strings.Trim(spec.Path.Value, "\"`"))
		}
		found = append(found, file)
		return nil
	})
	if err != nil || len(found) == 0 {
		t.Fatalf("%s: %d files, %v", folder, len(found), err)
	}
	return found
}

func forbid(t *testing.T, folder string, forbidden func(file, imported string) bool) {
	t.Helper()
	for _, file := range sources(t, folder) {
		for _, imported := range file.imports {
			if forbidden(file.path, imported) {
				t.Errorf("%s imports %s", file.path, imported)
			}
		}
	}
}

func TestEachPackageHasALayer(t *testing.T) {
	for _, file := range sources(t, ".") {
		if layerOf(file.path) < 0 && len(file.imports) > 0 {
			t.Errorf("%s lies in no layer", file.path)
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	forbid(t, ".", func(file, imported string) bool {
		pkg, ours := strings.CutPrefix(imported, module)
		return ours && layerOf(pkg) < layerOf(file)
	})
}

func TestInternalHasFewFolders(t *testing.T) {
	entries, err := os.ReadDir(testenv.Root("internal"))
	folders := slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !entry.IsDir() })
	if err != nil || len(folders) > 17 {
		t.Errorf("%d folders lie directly under internal (%v)", len(folders), err)
	}
}

func TestInternalLiesBelowVerifyAndSign(t *testing.T) {
	forbid(t, "internal", func(file, imported string) bool {
		return !within(file, layers[0]...) && within(imported, module+"verify", module+"sign")
	})
}

func TestTheGroundImportsNothingPublic(t *testing.T) {
	for _, folder := range ground {
		forbid(t, folder, func(_, imported string) bool {
			pkg, ours := strings.CutPrefix(imported, module)
			return ours && !within(pkg, ground...)
		})
	}
}

func TestPolicyOpensNoSocket(t *testing.T) {
	forbid(t, "policy", func(_, imported string) bool {
		onlyParses := within(imported, "net/url", "net/netip")
		return !onlyParses && within(imported, "net", "crypto/tls", "os/exec", "syscall", "golang.org/x/net", "golang.org/x/sys", module+"internal/web")
	})
	// It reads tokens with package tsa, which can also ask for them.
	for _, file := range sources(t, "policy") {
		for node := range ast.Preorder(file.syntax) {
			use, isUse := node.(*ast.SelectorExpr)
			if !isUse {
				continue
			}
			pkg, isName := use.X.(*ast.Ident)
			if isName && pkg.Name == "tsa" && strings.Contains(use.Sel.Name, "Client") {
				t.Errorf("%s uses tsa.%s", file.path, use.Sel.Name)
			}
		}
	}
}

func TestLimitsDoesNoIO(t *testing.T) {
	forbid(t, "internal/limits", func(_, imported string) bool {
		ours := strings.HasPrefix(imported, module)
		return within(imported, "bufio", "io", "log", "net", "os", "path/filepath", "syscall") || ours && !within(imported, module+"internal/msg")
	})
}
