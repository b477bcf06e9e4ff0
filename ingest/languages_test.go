package ingest

import (
	"fmt"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

// Each file holds the same three calls, and some an outgoing one or a row of totals.
func TestLanguages(t *testing.T) {
	const want = `arrival,wait,service,outcome,queue,server
		2026-03-17T09:00:08,5,190,served,Q,A
		2026-03-17T09:02:41,75,,abandoned,Q,
		2026-03-17T14:10:00,20,65,served,Q,B`
	for name, text := range map[string]string{
		"German, date and time apart": `Datum;Uhrzeit;Richtung;Warteschlange;Mitarbeiter;Ergebnis;Wartezeit (Sek.);Gesprächszeit;Nachbearbeitungszeit
			17.03.2026;09:00:08;Eingehend;Q;A;Angenommen;5;00:03:00;00:00:10
			17.03.2026;09:01:00;Ausgehend;;A;Verbunden;0;00:01:00;00:00:00
			17.03.2026;09:02:41;Eingehend;Q;;Vom Anrufer aufgelegt;75;k.A.;k.A.
			17.03.2026;14:10:00;Eingehend;Q;B;Angenommen;20;00:01:05;00:00:00
			Gesamt;;;;;;100;00:05:05;00:00:10`,
		"German, three stamps": `Anrufbeginn;Gespraechsbeginn;Anrufende;Warteschleife;Agent
			Di, 17. März 2026 09:00:08;Di, 17. März 2026 09:00:13;Di, 17. März 2026 09:03:23;Q;A
			Di, 17. März 2026 09:02:41;;Di, 17. März 2026 09:03:56;Q;
			Di, 17. März 2026 14:10:00;Di, 17. März 2026 14:10:20;Di, 17. März 2026 14:11:25;Q;B`,
		"French, words for durations": `Date et heure de l'appel;Sens;File d’attente;Conseiller;État;Durée d'attente;Durée de communication
			17 mars 2026 à 09:00:08;Entrant;Q;A;Décroché;5 s;3 min 10 s
			17 mars 2026 à 09:02:41;Entrant;Q;;Appel non répondu;1 min 15 s;0 s
			17 mars 2026 à 10:00:00;Sortant;;A;Abouti;0 s;12 s
			17 mars 2026 à 14:10:00;Entrant;Q;B;Décroché;20 s;1 min 05 s`,
		"French, three clocks": `Jour;Heure d'arrivée;Heure de prise en charge;Heure de fin;File;Guichet
			17/03/2026;09:00:08;09:00:13;09:03:23;Q;A
			17/03/2026;09:02:41;;09:03:56;Q;
			17/03/2026;14:10:00;14:10:20;14:11:25;Q;B`,
		"Spanish, 12-hour clock": `Fecha y hora,Cola,Nombre del agente,Estado de la llamada,Tiempo de espera (seg),Tiempo de conversación (mm:ss)
			17/03/2026 9:00:08 a. m.,Q,A,Contestada,5,03:10
			17/03/2026 9:02:41 a. m.,Q,,No contestada,75,00:00
			17/03/2026 2:10:00 p. m.,Q,B,Contestada,20,01:05`,
		"Spanish, a flag": `Fecha;Hora de llegada;Campaña;Asesor;¿Atendida?;Segundos en cola;Duración de la atención
			17-mar-26;09:00:08;Q;A;Sí;5;0:03:10
			17-mar-26;09:02:41;Q;;No;75;0:00:00
			17-mar-26;14:10:00;Q;B;SÍ;20;0:01:05`,
		"Portuguese": `Data/Hora;Fila;Atendente;Situação;Tempo de Espera;Tempo de Atendimento
			17 de março de 2026 09:00:08;Q;A;Atendida;00:00:05;00:03:10
			17 de março de 2026 09:02:41;Q;;Abandonada na fila;00:01:15;00:00:00
			17 de março de 2026 14:10:00;Q;B;Atendida;00:00:20;00:01:05
			Total geral;;;;00:01:40;00:04:15`,
		"Portuguese, three clocks": `data,hora_chegada,hora_atendimento,hora_saida,fila,guiche
			2026-03-17,09:00:08,09:00:13,09:03:23,Q,A
			2026-03-17,09:02:41,,09:03:56,Q,
			2026-03-17,14:10:00,14:10:20,14:11:25,Q,B`,
		"Italian": `Data;Ora;Coda;Operatore;Esito;Attesa (secondi);Durata conversazione
			17 mar 2026;09:00:08;Q;A;Risposta;5;00:03:10
			17 mar 2026;09:02:41;Q;;Non risposta;75;n.d.
			17 mar 2026;14:10:00;Q;B;Risposta;20;00:01:05`,
		"Dutch": `Starttijd;Wachtrij;Medewerker;Resultaat;Wachttijd in seconden;Gespreksduur
			17 mrt. 2026 09:00:08;Q;A;Beantwoord;5;0:03:10
			17 mrt. 2026 09:02:41;Q;;Gemiste oproep;75;0:00:00
			17 mrt. 2026 14:10:00;Q;B;Beantwoord;20;0:01:05`,
		"Russian": `Дата и время;Тип;Очередь;Оператор;Статус звонка;Время ожидания, с;Длительность разговора
			17 марта 2026 г., 09:00:08;Входящий;Q;A;Отвечен;5;3 мин 10 сек
			17 марта 2026 г., 09:01:00;Исходящий;;A;Отвечен;0;10 сек
			17 марта 2026 г., 09:02:41;Входящий;Q;;Пропущенный;75;0 сек
			17 марта 2026 г., 14:10:00;Входящий;Q;B;Отвечен;20;1 мин 5 сек
			Итого:;;;;;100;4 мин 25 сек`,
		"Russian, three stamps": `Время поступления;Время ответа;Время завершения;Очередь;Сотрудник
			17.03.2026 9:00:08;17.03.2026 9:00:13;17.03.2026 9:03:23;Q;A
			17.03.2026 9:02:41;;17.03.2026 9:03:56;Q;
			17.03.2026 14:10:00;17.03.2026 14:10:20;17.03.2026 14:11:25;Q;B`,
	} {
		t.Run(name, func(t *testing.T) {
			log, summary := mustRead(t, Options{}, saved(t, unindented(text))...)
			wantVisits(t, log, want)
			if len(summary.Warnings) > 0 {
				t.Error(summary.Warnings)
			}
		})
	}
}

func TestCalendarInOtherLanguages(t *testing.T) {
	events, err := ReadCalendar(saved(t, recoded(t, charmap.Windows1252, "Jour;Événement\n14/07/2026;Fermé.\n15/07/2026;Fête\n"))[0])
	if got := fmt.Sprint(events); err != nil || got != "[{2026-07-14 closed} {2026-07-15 Fête}]" {
		t.Error(got, err)
	}
	_, err = ReadCalendar(saved(t, recoded(t, charmap.Windows1253, "date,event\n2026-04-12,Πάσχα\n"))[0])
	wantError(t, err, "save the file as UTF-8")
}
