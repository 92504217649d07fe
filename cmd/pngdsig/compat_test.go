package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pngdsig/pngdsig/internal/testenv"
	"github.com/pngdsig/pngdsig/verify"
)

// These tests hold what was released, in testdata/compat, against today's code.

func compareRecord(t *testing.T, name string, present []string) {
	recorded, err := os.ReadFile(testenv.Root("testdata", "compat", name))
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.Split(strings.TrimSpace(string(recorded)), "\n")
	for _, line := range promised {
		if !slices.Contains(present, line) {
			t.Errorf("released, and now gone or changed: %s", line)
		}
	}
	slices.Sort(present)
	if added := slices.DeleteFunc(present, func(line string) bool { return slices.Contains(promised, line) }); len(added) > 0 {
		t.Errorf("add these to testdata/compat/%s, if they are to be kept for ever:\n%s", name, strings.Join(added, "\n"))
	}
}

func TestFlagsAreKept(t *testing.T) {
	var lines []string
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		if lines = append(lines, cmd.CommandPath()); cmd.Example == "" {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s --%s %s -%s", cmd.CommandPath(), f.Name, f.Value.Type(), f.Shorthand), " -"))
		})
		for _, child := range cmd.Commands() {
			walk(child)
		}
	}
	walk(newRootCommand())
	compareRecord(t, "flags.txt", lines)
}

func TestExportedNamesAreKept(t *testing.T) {
	const module = "github.com/pngdsig/pngdsig/"
	listed, err := exec.Command("go", "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for entry := range strings.Lines(string(listed)) {
		fields := strings.SplitN(strings.TrimSpace(entry), " ", 3)
		if fields[0] == "main" || strings.Contains(fields[1], "/internal/") {
			continue
		}
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(fields[2]) }).Import(fields[1])
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describeObject(object)...)
			}
		}
	}
	compareRecord(t, "api.txt", lines)
}

// describeObject gives one line for each thing that a caller can depend on.
func describeObject(object types.Object) []string {
	name := object.Pkg().Name() + "." + object.Name()
	if constant, ok := object.(*types.Const); ok {
		return []string{fmt.Sprintf("%s %s = %s", name, spellType(object.Type()), constant.Val().ExactString())}
	}
	if _, isType := object.(*types.TypeName); !isType {
		return describeValue(name, object.Type())
	}
	lines := describeValue(name, object.Type().Underlying())
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, name+"."+method.Obj().Name()+" "+spellType(method.Type()))
		}
	}
	return lines
}

func describeValue(name string, t types.Type) []string {
	fields, isStruct := t.(*types.Struct)
	if !isStruct {
		return []string{name + " " + spellType(t)}
	}
	lines := []string{name + " struct"}
	for i := range fields.NumFields() {
		if field := fields.Field(i); field.Exported() {
			described := describeValue(name+"."+field.Name(), field.Type())
			described[0] = strings.TrimSpace(described[0] + " " + fields.Tag(i))
			lines = append(lines, described...)
		}
	}
	return lines
}

// spellType leaves out the names of parameters, which no caller depends on.
func spellType(t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var variables []*types.Var
			for v := range tuple.Variables() {
				variables = append(variables, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(variables...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

// The stored report is of a scan that pngdsig signed, validated online under the stored policy.
func TestStoredFilesStillOpen(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "compat"))
	encoded, err := os.ReadFile("report.json")
	if err != nil {
		t.Fatal(err)
	}
	var stored verify.Report
	var everyField any
	if json.Unmarshal(encoded, &stored) != nil || json.Unmarshal(encoded, &everyField) != nil {
		t.Fatal("report.json cannot be read")
	}
	for _, name := range []string{"report.json", "report.jsonl"} {
		var stdout, stderr bytes.Buffer
		var again any
		if run(t.Context(), []string{"report", name, "--format", "json"}, nil, &stdout, &stderr) != 0 ||
			json.Unmarshal(stdout.Bytes(), &again) != nil || !matches(everyField, again) {
			t.Errorf("%s does not open whole: %s", name, &stderr)
		}
	}
	was := stored.Files[0]
	is, _ := runCase(t, strings.Fields(stored.Replay)[1:]...)
	if is.Verdict != was.Verdict || !is.RenewBefore.Equal(was.RenewBefore) || len(is.Evidence) != len(was.Evidence) ||
		!is.Signatures[0].BestSignatureTime.Equal(was.Signatures[0].BestSignatureTime) {
		t.Errorf("the replay differs: %s", is.Message)
	}
}
