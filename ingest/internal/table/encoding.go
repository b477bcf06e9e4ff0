package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/ingest/internal/logfile"
)

const recodedNote = "some text is not UTF-8 and was read as Windows-1252; if names look wrong, give the code page with --encoding"

var markup = regexp.MustCompile(`^<(\?xml|![Dd-]|[A-Za-z]+[ >])`)

// textReader is a file's text in UTF-8, with no byte-order mark and with a line feed in each line break.
type textReader struct {
	io.Reader
	stream *logfile.Stream
}

// CheckEncoding says whether a code page is known.
func CheckEncoding(name string) error {
	if _, err := htmlindex.Get(name); err != nil && name != "" {
		return fmt.Errorf("unknown encoding %q; give a name such as windows-1250, iso-8859-2 or shift_jis", name)
	}
	return nil
}

func newTextReader(file *logfile.File, codePage string) (*textReader, error) {
	stream, err := file.Stream()
	if err != nil {
		return nil, err
	}
	const window = 4096
	text := bufio.NewReaderSize(stream, window)
	start, err := text.Peek(window)
	if err != nil && !errors.Is(err, io.EOF) {
		stream.Close()
		return nil, err
	}
	if source := encodingOf(start, codePage); source != nil {
		text = bufio.NewReaderSize(source.NewDecoder().Reader(text), window)
		start, _ = text.Peek(window) // the decoder repeats an error
	}
	returnsOnly := bytes.Count(start, []byte{'\r'}) > 2*bytes.Count(start, []byte{'\n'})+bytes.Count(start, []byte("\r\r\n"))
	if bytes.HasPrefix(start, []byte("\ufeff")) {
		_, _ = text.Discard(len("\ufeff"))
	}
	if returnsOnly {
		return &textReader{returnsAsBreaks{text}, stream}, nil
	}
	return &textReader{text, stream}, nil
}

// encodingOf is nil for text to be taken as UTF-8. What the file marks outranks the setting.
func encodingOf(start []byte, codePage string) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case begins("\xef\xbb\xbf"):
		return nil
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe") || zeros[1] > len(start)/4 && zeros[0] < zeros[1]/10:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case begins("\xfe\xff") || zeros[0] > len(start)/4 && zeros[1] < zeros[0]/10:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if codePage == "" {
		return russianCodePage(start)
	}
	named, _ := htmlindex.Get(codePage)
	return named
}

// russianCodePage is the one in which text that is not UTF-8 has Russian words of a log, or nil.
func russianCodePage(start []byte) encoding.Encoding {
	if utf8.Valid(start[:bytes.LastIndexAny(start, "\r\n")+1]) {
		return nil
	}
	isKnown := func(word string) bool {
		const fewestLetters = 5 // so many do not make a word by chance
		_, isOutcome := language.Outcome(word)
		return word[0] >= utf8.RuneSelf && utf8.RuneCountInString(word) >= fewestLetters && (isOutcome || language.IsHeadingWord(word))
	}
	for _, page := range []*charmap.Charmap{charmap.Windows1251, charmap.KOI8R, charmap.CodePage866} {
		text, _ := page.NewDecoder().Bytes(start)
		if slices.ContainsFunc(language.Words(string(text)), isKnown) {
			return page
		}
	}
	return nil
}

// withPlainSpaces replaces no-break spaces, which look the same and match nothing.
func withPlainSpaces(data []byte) []byte {
	for _, space := range [...]string{"\u00a0", "\u202f"} {
		if bytes.Contains(data, []byte(space)) {
			data = bytes.ReplaceAll(data, []byte(space), []byte{' '})
		}
	}
	return data
}

// isTar looks for the mark in the header of the first member.
func isTar(head []byte) bool {
	const markAt = 257
	return len(head) > markAt && bytes.HasPrefix(head[markAt:], []byte("ustar")) && head[markAt-1] == 0
}

// returnsAsBreaks reads text whose lines end in a carriage return alone.
type returnsAsBreaks struct{ io.Reader }

func (r returnsAsBreaks) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

func (r *textReader) close() { r.stream.Close() }

// readMore appends up to n bytes to data.
func (r *textReader) readMore(data []byte, n int) (_ []byte, atEnd bool, err error) {
	for limit := len(data) + n; len(data) < limit && err == nil; {
		data = slices.Grow(data, min(limit-len(data), max(4096, len(data))))
		n, err = r.Read(data[len(data):min(limit, cap(data))])
		data = data[:len(data)+n]
	}
	if errors.Is(err, io.EOF) {
		return data, true, nil
	}
	return data, false, err
}

// head is the start of the text: one block, or more if its lines are long.
func (r *textReader) head() (data []byte, complete bool, err error) {
	const enoughLines = 20
	for err == nil && !complete && len(data) <= 2*MaxLineBytes && bytes.Count(data, []byte{'\n'}) < enoughLines {
		data, complete, err = r.readMore(data, blockBytes)
	}
	return data, complete, err
}

// isBinary looks for more control codes than a damaged text would have.
func isBinary(data []byte) bool {
	data = data[:min(len(data), 4096)]
	controls := 0
	for _, c := range data {
		if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	return controls > 1+len(data)/40
}

// toUTF8 reads the bytes that are not UTF-8 as Windows-1252.
func toUTF8(data []byte) (text []byte, changed bool) {
	if utf8.Valid(data) {
		return data, false
	}
	text = make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text, true
}
