// Package acceptance holds the tests that take the library as a whole, most of
// them with the real dpkg as the judge.
package acceptance
