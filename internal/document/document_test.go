package document

import (
	"bytes"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/testenv"
)

// everywhere puts text in every place that holds any.
func everywhere(text string) Document {
	tiles := Tiles{{text, text, text}}
	slider := Slider{Label: text, Positions: []string{text}}
	return Document{Title: text, Subtitle: text, Footer: text, Sections: []Section{{Title: text, ID: text, Blocks: []Block{
		Heading(text), Paragraph(text), Note(text), List{text}, Callout{Bad, text, text}, tiles,
		Table{Title: text, Folded: true, Columns: []Column{{text, Text}, {text, Badge}, {text, Numeric}, {text, Code}},
			Rows: []Row{{Cells: []string{text, text, text, text}, Link: "#" + text}}},
		Figures{{text, text, chart.Bars{{Name: text, Text: "1", Value: 1}}}},
		Explorer{Sliders: [2]Slider{slider, slider}, Tiles: [][]Tiles{{tiles}}},
	}}}}
}

func render(t *testing.T, write func(io.Writer) error) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func readPDF(t *testing.T, d Document, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, program), args...)
	cmd.Stdin = bytes.NewReader(render(t, d.PDF))
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v %s", program, err, &complaints)
	}
	return string(out)
}

func TestTextNeverBecomesMarkup(t *testing.T) {
	page := string(render(t, everywhere("\"'><img src=x>\x1b%s").HTML))
	for _, raw := range []string{"<img", "\x1b", `"'`, "%!"} {
		if strings.Contains(page, raw) {
			t.Errorf("the page holds %q", raw)
		}
	}
	if got := strings.Count(page, "&lt;img src=x&gt;"); got < 30 {
		t.Errorf("the text appears only %d times", got)
	}
}

func TestPDFShowsThreeAlphabetsAndSpellsOutTheRest(t *testing.T) {
	d := everywhere(`Café Ουρά Очередь (a\b) 中😀`)
	const want = `Café Ουρά Очередь (a\b) [U+4E2D][U+1F600]`
	if got := strings.Count(readPDF(t, d, "pdftotext", "-", "-"), want); got < 10 {
		t.Errorf("%q appears only %d times", want, got)
	}
	fonts := strings.Split(strings.TrimSpace(readPDF(t, d, "pdffonts", "-")), "\n")[2:]
	for _, font := range fonts {
		if !regexp.MustCompile(`TrueType\s+Identity-H\s+yes`).MatchString(font) {
			t.Errorf("font is not embedded: %s", font)
		}
	}
}

func TestPDFKeepsEveryWordInsideTheMargins(t *testing.T) {
	d := everywhere(strings.Repeat("word ", 30) + strings.Repeat("W", 70))
	table := Table{Title: "Rows", Columns: Columns(Text, "Name", "Text")}
	for i := range 150 {
		table.Add(fmt.Sprintf("row%d", i), strings.Repeat("long ", i%60))
	}
	d.Sections[0].Add(table, Paragraph(strings.Repeat("many ", 3000)))
	boxes := readPDF(t, d, "pdftotext", "-bbox", "-", "-")
	words := regexp.MustCompile(`xMin="(.*?)".*xMax="(.*?)" yMax="(.*?)">(.*?)<`).FindAllStringSubmatch(boxes, -1)
	for _, word := range words {
		var at [3]float64
		for i := range at {
			at[i], _ = strconv.ParseFloat(word[i+1], 64)
		}
		inFooter := at[2] > sheetHeight-32 && at[2] < sheetHeight-25
		if at[0] < margin-0.5 || at[1] > sheetWidth-margin+0.5 || at[2] > bottom+0.5 && !inFooter {
			t.Fatalf("outside the margins: %s", word[0])
		}
	}
	rows, many := strings.Count(boxes, ">row"), strings.Count(boxes, ">many<")
	if rows != 150 || many != 3000 {
		t.Errorf("found %d of 150 rows and %d of 3000 words", rows, many)
	}
}
