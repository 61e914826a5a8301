package order_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/build"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
	"pkg-order/pkg/virtual"
)

// Every method of every zero value can be called with zero arguments, and so can
// the functions that take such values.
func TestNoZeroValuePanics(t *testing.T) {
	for _, pointer := range []any{
		new(check.Survivors), new(check.Checker), new(check.Finding), new(check.Policies),
		new(order.Result), new(order.Sources),
		new(resolve.Selection), new(resolve.Ledger[string]), new(tsort.Plan),
		new(tsort.DeadlockError), new(job.Speller),
		new(control.List), new(control.Package), new(control.Reader),
		new(control.SyntaxError), new(control.DpkgComparer),
		new(build.Plan), new(control.Source), new(control.Alternative),
		new(virtual.Index), new(virtual.Names), new(virtual.Rules), new(virtual.Answer),
	} {
		for method, value := range reflect.ValueOf(pointer).Methods() {
			if err := callWithZeros(value); err != nil {
				t.Errorf("%T.%s: %v", pointer, method.Name, err)
			}
		}
	}
	if findings, err := check.Of(&resolve.Selection{}).Run(); err != nil || len(findings) > 0 {
		t.Error(findings, err)
	}
}

func TestAZeroResultCanBeWrittenInEveryFormat(t *testing.T) {
	var formats []report.Format
	for format := report.Text; new(report.Format).UnmarshalText([]byte(format.String())) == nil; format++ {
		formats = append(formats, format)
	}
	if !slices.Contains(formats, report.Fetch) {
		t.Fatalf("the formats are only %v", formats)
	}
	for _, result := range []*order.Result{nil, {}} {
		for _, format := range formats {
			if err := report.Write(io.Discard, result, format); err != nil {
				t.Error(format, err)
			}
		}
		err := errors.Join(
			report.WriteFindings(io.Discard, result, report.Style{}),
			report.WriteNotes(io.Discard, result, report.Style{Detail: report.Verbose}),
		)
		if summary := report.Summary(result); err != nil || summary != "nothing to do" {
			t.Error(summary, err)
		}
	}
}

// callWithZeros calls a function, and runs the iterator that it may return.
func callWithZeros(function reflect.Value) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	var arguments []reflect.Value
	for in := range function.Type().Ins() {
		switch {
		case in == reflect.TypeFor[context.Context]():
			arguments = append(arguments, reflect.ValueOf(context.Background()))
		case in == reflect.TypeFor[io.Reader]():
			arguments = append(arguments, reflect.ValueOf(strings.NewReader("")))
		case in == reflect.TypeFor[virtual.Answer]():
			arguments = append(arguments, reflect.ValueOf(virtual.Answer{Package: &control.Package{}}))
		case in.Kind() == reflect.Pointer:
			arguments = append(arguments, reflect.New(in.Elem()))
		case in.Kind() == reflect.Func:
			arguments = append(arguments,
				reflect.MakeFunc(in, func([]reflect.Value) []reflect.Value {
					return []reflect.Value{reflect.ValueOf(true)}
				}))
		default:
			arguments = append(arguments, reflect.Zero(in))
		}
	}
	if function.Type().IsVariadic() {
		arguments = arguments[:len(arguments)-1]
	}
	for _, result := range function.Call(arguments) {
		if result.Kind() == reflect.Func {
			return callWithZeros(result)
		}
	}
	return nil
}

func TestARequestMayBeSetAfterLoad(t *testing.T) {
	var options order.Options
	incoming, installed, err := order.Sources{Root: "../apt/testdata/host"}.Load(&options)
	if err != nil {
		t.Fatal(err)
	}
	options.Request = &order.Request{Install: []string{"engine"}}
	result, err := order.Run(incoming, installed, options)
	if err != nil || result.Err() != nil || len(result.Downloads()) != 1 ||
		result.Downloads()[0].Package.Version != "1.28.4" || incoming.Len() != 0 {
		t.Errorf("got %+v, %v", result, err)
	}
	options.Request.Install[0] = "none"
	if result, err = order.Run(incoming, installed, options); err != nil || result.Err() == nil {
		t.Errorf("an unknown name gives %+v, %v", result, err)
	}
}
