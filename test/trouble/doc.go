// Package trouble checks that one bad item, job, name or server harms nothing
// else. Its tests drive the ranq program from outside, as a user would.
//
//	go test ./test/trouble                   # today's program
//	go test ./test/trouble -release          # the last release, to see that a test can fail
//	go test ./test/trouble -full             # with 300 MB of items, 510,000 items and 1,010 names
package trouble
