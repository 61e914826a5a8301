// Command client writes a program that uses all of the API of the module in the
// current directory: each constant with its value, and each function, method and
// field with its type. If it compiles against a later release, that API is kept.
package main

import (
	"cmp"
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"regexp"
	"strings"
)

func main() {
	list := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./pkg/...")
	listing, err := list.Output()
	if err != nil {
		log.Fatal(err)
	}
	var public []string
	exports := make(map[string]string)
	for line := range strings.Lines(string(listing)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
		if strings.HasPrefix(path, "pkg-order/pkg/") {
			public = append(public, path)
		}
	}
	openExport := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	loader := importer.ForCompiler(token.NewFileSet(), "gc", openExport)
	c := client{imports: make(map[string]bool), fronts: make(map[*types.Package]*types.Package)}
	var objects []types.Object
	for _, path := range public {
		p, err := loader.Import(path)
		if err != nil {
			log.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			if token.IsExported(name) {
				objects = append(objects, p.Scope().Lookup(name))
			}
		}
	}
	for _, object := range objects {
		c.noteAlias(object)
	}
	for _, object := range objects {
		c.use(object)
	}
	fmt.Println("package client")
	for path := range c.imports {
		fmt.Printf("import %q\n", path)
	}
	fmt.Print(c.body.String())
}

type client struct {
	imports map[string]bool
	// fronts has, for an internal package, the public one that has its types under the same names.
	fronts map[*types.Package]*types.Package
	body   strings.Builder
}

// noteAlias fills in c.fronts, since a client cannot import an internal package.
func (c *client) noteAlias(object types.Object) {
	alias, isAlias := object.Type().(*types.Alias)
	if !isAlias {
		return
	}
	home := types.Unalias(alias).(*types.Named).Obj().Pkg()
	if strings.Contains(home.Path(), "/internal/") {
		c.fronts[home] = alias.Obj().Pkg()
	}
}

func (c *client) qualify(p *types.Package) string {
	p = cmp.Or(c.fronts[p], p)
	c.imports[p.Path()] = true
	return p.Name()
}

// resultNames matches the names that the compiler gives to unnamed results.
var resultNames = regexp.MustCompile(`#\w+ `)

func (c *client) spell(t types.Type) string {
	return resultNames.ReplaceAllString(types.TypeString(t, c.qualify), "")
}

// has declares that an expression has exactly this type.
func (c *client) has(expression string, t types.Type) {
	fmt.Fprintf(&c.body, "func _() { value := %s; var _ *(%s) = &value }\n", expression, c.spell(t))
}

func (c *client) use(object types.Object) {
	name := c.qualify(object.Pkg()) + "." + object.Name()
	switch object := object.(type) {
	case *types.TypeName:
		c.useType(types.Unalias(object.Type()).(*types.Named))
	case *types.Const:
		c.has(name, types.Default(object.Type()))
		if value := object.Val(); value.Kind() != constant.Unknown { // another value makes the key a duplicate
			fmt.Fprintf(&c.body, "var _ = map[bool]int{false: 0, %s == %s: 1}\n", name, value.ExactString())
		}
	default:
		c.has(name, object.Type())
	}
}

func (c *client) useType(named *types.Named) {
	var t types.Type = named
	if named.TypeParams().Len() > 0 {
		// This can fail only if it is asked to validate.
		t, _ = types.Instantiate(nil, named, []types.Type{types.Typ[types.String]}, false)
	}
	value := fmt.Sprintf("(*new(%s))", c.spell(t))
	if types.Comparable(t) {
		fmt.Fprintf(&c.body, "var _ map[%s]bool\n", c.spell(t))
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				zero := fmt.Sprintf("func() (r %s) { return }()", c.spell(receiver))
				c.has(zero+"."+method.Obj().Name(), method.Type())
			}
		}
	}
	fields, isStruct := t.Underlying().(*types.Struct)
	if !isStruct {
		underlying := c.spell(t.Underlying())
		fmt.Fprintf(&c.body, "var _ = (%s)(%s)\n", underlying, value)
		fmt.Fprintf(&c.body, "var _ = %s(*new(%s))\n", c.spell(t), underlying)
		return
	}
	for field := range fields.Fields() {
		if field.Exported() {
			c.has(value+"."+field.Name(), field.Type())
			fmt.Fprintf(&c.body, "var _ = %s{%s: %s.%[2]s}\n", c.spell(t), field.Name(), value)
		}
	}
}
