package logfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// Compressed input may grow to MaxExpansion times its size, or to FreeExpansion
// bytes if that is more. Real logs shrink 5 to 50 times.
const (
	MaxExpansion  = 250
	FreeExpansion = 32 << 20
)

// ErrExpansion is the refusal of input past those limits.
var ErrExpansion = fmt.Errorf("it expands to more than %d times its size, which logs do not; if it is one, unpack it first", MaxExpansion)

// File is an input that can be read several times. Its size is fixed on
// opening, so a log that is still growing is read to a definite end.
type File struct {
	*io.SectionReader
	file      *os.File
	temporary bool
}

// Open opens a file. Standard input and pipes are first copied to a temporary file.
func Open(ctx context.Context, path string, stdin io.Reader) (*File, error) {
	if path == Stdin {
		return Spool(ctx, stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return &File{SectionReader: io.NewSectionReader(file, 0, info.Size()), file: file}, nil
	}
	defer func() { _ = file.Close() }()
	return Spool(ctx, file)
}

// Spool copies a stream to a temporary file that only the user can read.
func Spool(ctx context.Context, r io.Reader) (*File, error) {
	file, err := os.CreateTemp("", "fit-input-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary copy of the input (set TMPDIR to a writable folder): %w", err)
	}
	// Where an open file can be unlinked, nothing is left even after a kill.
	f := &File{file: file, temporary: os.Remove(file.Name()) != nil}
	size, err := io.Copy(file, cancellable{ctx, r})
	if err != nil {
		f.Close()
		return nil, err
	}
	f.SectionReader = io.NewSectionReader(file, 0, size)
	return f, nil
}

// Close releases the file.
func (f *File) Close() {
	if f.file == nil {
		return // a member, which its archive releases
	}
	_ = f.file.Close()
	if f.temporary {
		_ = os.Remove(f.file.Name())
	}
}

// SHA256 is the checksum of the bytes on disk, in hexadecimal.
func (f *File) SHA256(ctx context.Context) (string, error) {
	hash := sha256.New()
	_, err := io.CopyBuffer(hash, cancellable{ctx, io.NewSectionReader(f, 0, f.Size())}, make([]byte, min(f.Size()+1, 1<<18)))
	return hex.EncodeToString(hash.Sum(nil)), err
}

type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// Stream is the content of a file, decompressed.
type Stream struct {
	// Compression is "gzip", "zstd", "bzip2" or empty.
	Compression string

	content  io.Reader
	packed   counter
	produced int64
	release  func()
}

type counter struct {
	r io.Reader
	n atomic.Int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n.Add(int64(n))
	return n, err
}

// Stream reads the file from its start.
func (f *File) Stream() (*Stream, error) {
	s := &Stream{packed: counter{r: io.NewSectionReader(f, 0, f.Size())}, release: func() {}}
	buffered := bufio.NewReaderSize(&s.packed, 1<<15)
	magic, _ := buffered.Peek(10)
	var err error
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		s.Compression = "gzip"
		s.content, err = gzip.NewReader(buffered)
	case bytes.HasPrefix(magic, []byte("\x28\xb5\x2f\xfd")) || bytes.HasPrefix(magic, []byte("\x50\x2a\x4d\x18")):
		var decoder *zstd.Decoder
		decoder, err = zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27))
		s.Compression, s.content, s.release = "zstd", decoder, decoder.Close
	case bytes.HasPrefix(magic, []byte("BZh")) && bytes.HasSuffix(magic, []byte("1AY&SY")):
		s.Compression, s.content = "bzip2", bzip2.NewReader(buffered)
	default:
		s.content = buffered
	}
	if err != nil {
		return nil, s.damaged(err)
	}
	return s, nil
}

// Read implements io.Reader.
func (s *Stream) Read(p []byte) (int, error) {
	n, err := s.content.Read(p)
	s.produced += int64(n)
	if s.produced > max(FreeExpansion, MaxExpansion*s.Consumed()) {
		return 0, ErrExpansion
	}
	if err != nil && !errors.Is(err, io.EOF) && s.Compression != "" {
		err = s.damaged(err)
	}
	return n, err
}

func (s *Stream) damaged(err error) error {
	return fmt.Errorf("its %s data is cut off or damaged (%s); copy the file again", s.Compression, err.Error())
}

// Consumed is how many bytes of the file have been read.
func (s *Stream) Consumed() int64 { return s.packed.n.Load() }

// Close releases the decompressor.
func (s *Stream) Close() { s.release() }
