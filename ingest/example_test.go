package ingest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/queuefit/queuefit/ingest"
)

func ExampleRead() {
	visits, summary, err := ingest.Read(context.Background(), []string{"../fixtures/formats/queue_log"}, ingest.Options{Zone: "Europe/Paris"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Format, summary.Outcomes)
	fmt.Println(visits.Time(visits.Arrival[0]), visits.Queue.Name(0), visits.Wait[0], visits.Service[0])
	// Output:
	// asterisk map[abandoned:2 open:1 served:3 timeout:1]
	// 2026-03-02 09:01:40 +0100 CET billing 24 180
}
