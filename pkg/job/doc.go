// Package job holds the words that all stages share: the [Options] that say what
// the user wants and allows, and the [Finding] and [Removal] values that say
// what came of it.
//
// Packages resolve, check and order take the same Options, and each reads the
// fields that concern it.
package job
