package ingest

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// role is what a column tells of a visit.
type role int

const (
	roleDate    role = iota // the day of stamps that give only the time
	roleBegin               // the stamp, before arrival, to which that day belongs
	roleArrival             // joined the queue
	roleStart               // service began
	roleEnd                 // left
	roleUpdated             // when the record of this id was written

	roleGap     // since the arrival before
	roleLead    // from the arrival stamp to joining the queue
	roleWait    // in the queue
	roleAbandon // the wait of those who gave up, where it has its own column
	roleRing    // the last part of the wait, while the server who answered was being called
	roleService
	roleResponse

	roleQueue
	roleServer
	roleCustomer
	roleClass
	roleChannel
	roleVisit

	roleOutcome
	roleServers  // the number on duty
	roleClients  // of a load test, active at the arrival
	roleWidth    // the servers that the visit holds at once
	roleEndpoint // a request line, URL or label, after any column of methods: gives the class
	roleID       // of the record: only the latest of each is kept
	roleCount

	labelCount  = int(roleVisit-roleQueue) + 1
	numberCount = int(roleWidth-roleServers) + 1
)

var roleNames = [roleCount]string{
	"date", "begin", "arrival", "start", "end", "updated",
	"gap", "lead", "wait", "abandon", "ring", "service", "response",
	"queue", "server", "customer", "class", "channel", "visit",
	"outcome", "servers", "clients", "width", "endpoint", "id",
}

// Roles lists the keys of Mapping.Columns.
func Roles() []string { return slices.Clone(roleNames[:]) }

func (r role) String() string   { return roleNames[r] }
func (r role) isStamp() bool    { return r <= roleUpdated }
func (r role) isDuration() bool { return r >= roleGap && r <= roleResponse }
func (r role) isNumber() bool   { return r >= roleServers && r <= roleWidth }

func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }

// squeezed is a heading without case, spaces or punctuation.
func squeezed(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// columnNamed finds a heading as written, or else loosely or without its unit; -1 if there is none.
func columnNamed(t *table.Table, name string) int {
	if column := slices.Index(t.Columns, name); column >= 0 {
		return column
	}
	loose := squeezed(name)
	if column := slices.IndexFunc(t.Columns, func(c string) bool { return squeezed(c) == loose }); column >= 0 {
		return column
	}
	return slices.IndexFunc(t.Columns, func(c string) bool {
		if !strings.Contains(c, "(") {
			return false
		}
		_, rest := headingUnit(c)
		return strings.Join(rest, "") == language.Fold(loose)
	})
}

// columnGiven is columnNamed for a name from the user, which may also be a column's number.
func columnGiven(t *table.Table, name string) int {
	column := columnNamed(t, name)
	if number, err := strconv.Atoi(name); column < 0 && err == nil && number >= 1 && number <= len(t.Columns) {
		return number - 1
	}
	return column
}
