package table

import (
	"encoding/base64"

	flatbuffers "github.com/google/flatbuffers/go"
)

// arrowNote is what Arrow's own schema, stored beside Parquet's, adds to a
// column: where a stamp was taken, or the unit of a duration.
type arrowNote struct{ zone, unit string }

// Places and codes in Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader                                  = 2
	schemaFields                                   = 1
	fieldName, fieldKind, fieldType, fieldChildren = 0, 2, 3, 5
	durationUnit, timestampZone                    = 0, 1
	kindTimestamp, kindDuration                    = 10, 18
)

type flatTable struct{ *flatbuffers.Table }

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t flatTable) offset(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slot(field)))
}

func (t flatTable) at(place flatbuffers.UOffsetT) flatTable {
	return flatTable{&flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(place)}}
}

func (t flatTable) child(field int) flatTable { return t.at(t.Pos + t.offset(field)) }

func (t flatTable) text(field int) string {
	if t.offset(field) == 0 {
		return ""
	}
	return t.String(t.Pos + t.offset(field))
}

// arrowNotes reads the notes by dotted path; a damaged schema gives none. Arrow's
// own reader is not used because it allocates whatever a damaged count asks for.
func arrowNotes(stored *string) map[string]arrowNote {
	if stored == nil {
		return nil
	}
	message, _ := base64.StdEncoding.DecodeString(*stored)
	notes, budget := map[string]arrowNote{}, 4*MaxColumns
	var add func(parent flatTable, list int, prefix string)
	add = func(parent flatTable, list int, prefix string) {
		fields := parent.offset(list)
		for i := 0; fields != 0 && i < parent.VectorLen(fields) && budget > 0 && len(prefix) < 1024; i++ {
			budget--
			field := parent.at(parent.Vector(fields) + flatbuffers.UOffsetT(4*i))
			path := prefix + field.text(fieldName)
			switch field.GetByteSlot(slot(fieldKind), 0) {
			case kindTimestamp:
				notes[path] = arrowNote{zone: field.child(fieldType).text(timestampZone)}
			case kindDuration:
				notes[path] = arrowNote{unit: [...]string{"s", "ms", "us", "ns"}[field.child(fieldType).GetInt16Slot(slot(durationUnit), 1)]}
			}
			add(field, fieldChildren, path+".")
		}
	}
	if guarded("schema", func() error {
		start := 4 // a length, which since Arrow 0.15 follows four bytes of ones
		if message[0] == 0xff {
			start = 8
		}
		add(flatTable{&flatbuffers.Table{Bytes: message[start:]}}.at(0).child(messageHeader), schemaFields, "")
		return nil
	}) != nil {
		return nil
	}
	return notes
}
