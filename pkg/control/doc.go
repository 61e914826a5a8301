// Package control reads Debian's package descriptions: Packages indexes, dpkg's
// status database and .deb files.
//
// # Grammar
//
//	file        = stanzas, parted by empty lines
//	stanza      = fields
//	field       = name ":" value, continued on lines that begin with white space
//	relations   = relation { "," relation }
//	relation    = alternative { "|" alternative }
//	alternative = name [ ":" architecture ] [ "(" [ operator ] version ")" ]
//	operator    = "<<" | "<=" | "=" | ">=" | ">>" | "<" | ">"
//
// As in dpkg, field names ignore case and may have white space before the colon,
// package names are lower-cased, "<" and ">" mean "<=" and ">=", and a version
// without an operator means "=".
//
// The reader takes more than dpkg does: compressed files, UTF-16, a byte-order
// mark, CRLF, Latin-1, "#" comment lines, spare commas, a value that starts on
// the next line, and opkg's status flags. A line of only white space ends a
// stanza if the next field is Package or one that the stanza already has.
// Anything else that does not fit is a [SyntaxError], unless [Reader.LikeApt] is set.
//
// # Speed
//
// Input is streamed in blocks of whole stanzas, which are parsed in parallel.
// Relations are checked once and kept as text in one standard spelling. They
// cost no pointers, equal relations are equal strings, and they are taken
// apart only when someone asks.
//
// A job that touches few packages need not parse the others: with [Reader.Skim]
// a read only finds the stanzas and their names, and a [Scope] picks from them.
package control
