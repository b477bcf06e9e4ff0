package main

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

// A type that moves to another package and leaves an alias breaks no program. apidiff
// reports each use of it as changed all the same, and does not look inside it. So those
// reports are dropped here, and the type is compared with what it became.

// move is a released type that is now an alias of one of the same name elsewhere.
type move struct {
	name     string
	from, to *types.Package
}

func movesOf(released, now *apidiff.Module) (moves []move) {
	for _, from := range released.Packages {
		at := slices.IndexFunc(now.Packages, func(p *types.Package) bool { return p.Path() == from.Path() })
		if at < 0 {
			continue
		}
		for _, name := range from.Scope().Names() {
			alias, isType := now.Packages[at].Scope().Lookup(name).(*types.TypeName)
			if !isType || !alias.Exported() {
				continue
			}
			target, isNamed := types.Unalias(alias.Type()).(*types.Named)
			if isNamed && target.Obj().Name() == name && target.Obj().Pkg().Path() != from.Path() {
				moves = append(moves, move{name, from, target.Obj().Pkg()})
			}
		}
	}
	return moves
}

var changedType = regexp.MustCompile(`: changed from (.*) to (.*)$`)

// onlyMoved reports whether a message's two types differ only in the packages of moved types.
func onlyMoved(message string, moves []move) bool {
	for _, m := range moves {
		qualified := regexp.MustCompile(`(` + regexp.QuoteMeta(m.from.Path()) + `|` + regexp.QuoteMeta(m.to.Path()) + `)\.` + m.name + `\b`)
		message = qualified.ReplaceAllString(message, m.name)
	}
	sides := changedType.FindStringSubmatch(message)
	return sides != nil && sides[1] == sides[2]
}

// breaks lists the incompatible changes.
func breaks(released, now *apidiff.Module) (found []string) {
	moves := movesOf(released, now)
	changes := apidiff.ModuleChanges(released, now).Changes
	for _, m := range moves {
		// Messages begin "T: ", "T.Field: " or "(*T).Method: ".
		concerns := regexp.MustCompile(`^(\(\*)?` + m.name + `\b`)
		for _, change := range apidiff.Changes(m.from, m.to).Changes {
			if concerns.MatchString(change.Message) {
				changes = append(changes, change)
			}
		}
	}
	for _, change := range changes {
		if !change.Compatible && !onlyMoved(change.Message, moves) {
			found = append(found, strings.TrimSpace(change.Message))
		}
	}
	return found
}
