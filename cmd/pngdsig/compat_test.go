package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// These tests hold what was released, in testdata/compat, against today's code.

func TestFlagsAreKept(t *testing.T) {
	var lines, defaults []string
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		if cmd.IsAdditionalHelpTopicCommand() {
			return
		}
		lines = append(lines, cmd.CommandPath())
		if cmd.Example == "" {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s --%s %s -%s", cmd.CommandPath(), f.Name, f.Value.Type(), f.Shorthand), " -"))
			defaults = append(defaults, fmt.Sprintf("%s --%s=%q", cmd.CommandPath(), f.Name, f.DefValue))
		})
		for _, child := range cmd.Commands() {
			walk(child)
		}
	}
	walk(newRootCommand())
	testenv.KeepsPromises(t, "flags.txt", lines)
	testenv.KeepsPromises(t, "defaults.txt", defaults)
}

func TestExportedNamesAreKept(t *testing.T) {
	testenv.Slow(t, "compiles every package")
	const module = "github.com/pngdsig/pngdsig/"
	listed, err := exec.Command("go", "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	var lines, values []string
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
				values = append(values, describeUseAsValue(object)...)
			}
		}
	}
	testenv.KeepsPromises(t, "api.txt", lines)
	testenv.KeepsPromises(t, "values.txt", values)
}

// describeUseAsValue lists what a caller can do with a type without a pointer to it.
func describeUseAsValue(object types.Object) (lines []string) {
	if _, isType := object.(*types.TypeName); !isType {
		return nil
	}
	name := object.Pkg().Name() + "." + object.Name()
	if types.Comparable(object.Type()) {
		lines = append(lines, name+" is comparable")
	}
	for method := range types.NewMethodSet(object.Type()).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, name+"."+method.Obj().Name()+" takes a value")
		}
	}
	return lines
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
