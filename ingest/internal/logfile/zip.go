package logfile

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// ZipMagic is how a zip archive begins, and so a workbook.
const ZipMagic = "PK\x03\x04"

// Member is a file of an archive.
type Member struct {
	Name string
	*File
}

// Archive is an unpacked zip archive.
type Archive struct {
	Members []Member
	spool   *File
}

// Close releases the members.
func (a *Archive) Close() { a.spool.Close() }

// documentParts are members that make a zip archive a document of an office program.
var documentParts = []string{"[Content_Types].xml", "mimetype", "xl/workbook.xml"}

// Unzip unpacks a zip archive into one temporary file, less the members that a
// folder would hide. It is nil for any other file, and for a workbook.
func Unzip(ctx context.Context, file *File) (*Archive, error) {
	magic := make([]byte, len(ZipMagic))
	if n, _ := file.ReadAt(magic, 0); string(magic[:n]) != ZipMagic {
		return nil, nil
	}
	listing, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, errors.New("it is a workbook or zip archive that is cut off or damaged; copy it again")
	}
	if slices.ContainsFunc(listing.File, func(f *zip.File) bool { return slices.Contains(documentParts, f.Name) }) {
		return nil, nil
	}
	packed := slices.DeleteFunc(slices.Clone(listing.File), func(f *zip.File) bool {
		return !f.Mode().IsRegular() || slices.ContainsFunc(strings.Split(strings.TrimPrefix(f.Name, "./"), "/"), isHidden)
	})
	slices.SortStableFunc(packed, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	if err := checkMembers(packed, file.Size()); err != nil {
		return nil, err
	}
	reader, writer := io.Pipe()
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		writer.CloseWithError(unpack(writer, packed))
	}()
	spool, err := Spool(ctx, reader)
	_ = reader.Close()
	<-finished
	if err != nil {
		return nil, err
	}
	archive, offset := &Archive{spool: spool}, int64(0)
	for _, f := range packed {
		size := int64(f.UncompressedSize64) // which the zip reader has checked
		archive.Members = append(archive.Members, Member{f.Name, &File{SectionReader: io.NewSectionReader(spool, offset, size)}})
		offset += size
	}
	return archive, nil
}

func checkMembers(packed []*zip.File, archiveSize int64) error {
	const encrypted = 1 // a bit of Flags
	size := 0.0
	for i, f := range packed {
		size += float64(f.UncompressedSize64)
		if f.Flags&encrypted != 0 {
			return errors.New("it is a zip archive with a password; unpack it")
		}
		if i > 0 && f.Name == packed[i-1].Name {
			return fmt.Errorf("it is a zip archive with two files called %q; unpack it", f.Name)
		}
	}
	switch {
	case len(packed) == 0:
		return errors.New("it is a zip archive with no files")
	case size > float64(max(FreeExpansion, MaxExpansion*archiveSize)):
		return ErrExpansion
	}
	return nil
}

func unpack(w io.Writer, packed []*zip.File) error {
	for _, f := range packed {
		content, err := f.Open()
		if err == nil {
			_, err = io.Copy(w, content)
			_ = content.Close()
		}
		if err != nil {
			return fmt.Errorf("cannot unpack %q (%w); copy the archive again, or unpack it yourself", f.Name, err)
		}
	}
	return nil
}

// isHidden reports whether a name is one that systems give their own files.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") || strings.HasPrefix(name, "~$")
}
