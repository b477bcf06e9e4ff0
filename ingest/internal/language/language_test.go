package language

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

func english(header string) string {
	var headings [][]string
	for heading := range strings.SplitSeq(header, ";") {
		headings = append(headings, Words(heading))
	}
	var names []string
	for _, words := range English(headings) {
		names = append(names, strings.Join(words, " "))
	}
	return strings.Join(names, ";")
}

func TestHeadings(t *testing.T) {
	for header, want := range map[string]string{
		"Anrufbeginn;Wartezeit;GESPRAECHSDAUER;Warteschlangenname": "call start;wait time;talk duration;queue name",
		"Date;File;Temps d’attente;Durée de mise en attente":       "date;queue;wait time;hold duration",
		"Nombre d'appels;De;À":                                     "calls count;de;a",
		"Nombre del agente;Hora de llegada;Tiempo en cola":         "agent name;arrival timestamp;queue time",
		"Data;Ini\u0301cio do atendimento;Pós-atendimento":         "date;service start;wrap",
		"Data e ora;Durata conversazione;Esito":                    "timestamp date;talk duration;outcome",
		"Starttijd;Wachtrij;Gespreksduur;Nawerktijd":               "start time;queue;talk duration;wrap time",
		"Время ожидания;Номер очереди;Кол-во операторов":           "wait time;queue number;agents count",
		"Call Start;Wartezeit;Zauberwort":                          "call start;wait time;zauberwort",
	} {
		if got := english(header); got != want {
			t.Errorf("%s: got %s, want %s", header, got, want)
		}
	}
}

func TestEnglishHeadingsStay(t *testing.T) {
	const header = "file;data;tag;media type;final status;time to abandon;time in queue;client ip;starts;agentname;" +
		"starttime;ends;conversation id;issue type;creation date;depart time;fine;total;services;telephone;" +
		"abandoned;abandons;personal;num calls;reception;response;servicetype;period;interval;volume;operator"
	if got := english(header); got != header {
		t.Errorf("got %s", got)
	}
}

func TestOutcomes(t *testing.T) {
	for want, cells := range map[trace.Outcome]string{
		trace.Served: "ANSWERED;Answered - no sale;Répondu;Appel décroché;Atendidas;Risposta;Beantwoord;Отвечен;Принятый",
		trace.Abandoned: "NO ANSWER;Call unanswered;Abandoned while waiting;Anruf nicht angenommen;Sans réponse;" +
			"Abandonnés;Não foi atendida;No contestada;Senza risposta;Gemiste oproep;Не отвечен;ПРОПУЩЕННЫЙ;No\u00a0answer",
		trace.Blocked: "Besetzt;Occupé;Занято;QUEUE_FULL",
		trace.Timeout: "Answered by voicemail;Ueberlauf;Buzón de voz;TimedOut",
		trace.Open:    "in progress;En cours",
	} {
		for text := range strings.SplitSeq(cells, ";") {
			if got, known := Outcome(text); !known || got != want {
				t.Errorf("%q is %v (known: %t), want %v", text, got, known, want)
			}
		}
	}
	for _, text := range []string{"", "Xfer", "Not resolved", "Answered, caller hung up", "Not abandoned", "Full refund"} {
		if got, known := Outcome(text); known {
			t.Errorf("%q is taken for %v", text, got)
		}
	}
}

func TestVocabulariesAreSound(t *testing.T) {
	for i, v := range vocabularies() {
		if len(v.Months) != 12 {
			t.Fatalf("file %d has %d months", i, len(v.Months))
		}
		for month, names := range v.Months {
			if word, _ := InDate(Fold(names[0])); word.Month != month+1 {
				t.Errorf("%s is month %d", names[0], word.Month)
			}
		}
		for unit := range v.Units {
			if _, known := units.Seconds(unit); !known {
				t.Errorf("%q is no unit", unit)
			}
		}
		// No language's word may mean something else in another.
		for _, section := range []map[string][]string{v.Outcomes, v.OutcomesAlone} {
			for meaning, entries := range section {
				for _, entry := range entries {
					if got, known := Outcome(strings.ReplaceAll(entry, "*", "a")); !known || got.String() != meaning {
						t.Errorf("%q is %v, not %s", entry, got, meaning)
					}
				}
			}
		}
	}
	if slices.ContainsFunc(Yes.Words(), func(word string) bool { return No.Has([]byte(word)) }) {
		t.Error("a word is both yes and no")
	}
}

func FuzzWords(f *testing.F) {
	f.Add("Gesprächsdauer (Sek.);Durée d'attente;IVRTime")
	f.Add("Не отвечен;Ini\u0301cio;Nº;wachtwachtwachttijd")
	f.Fuzz(func(t *testing.T, text string) {
		if folded := Fold(text); !utf8.ValidString(folded) {
			t.Errorf("%q folds to %q", text, folded)
		}
		if got := english(text); strings.Count(got, ";") != strings.Count(text, ";") {
			t.Errorf("%q became %q", text, got)
		}
		if outcome, known := Outcome(text); known && outcome > trace.Errored {
			t.Errorf("%q is %v", text, outcome)
		}
	})
}
