// Package earlier holds the command against an earlier build of itself, on the
// project's scenarios and situations and on random command lines.
//
// TestStillTaken shows that a command line which the earlier build took is not
// refused. TestSameOutput compares the exit status and both streams byte for byte,
// which is the net under a change that is to alter no behaviour.
package earlier
