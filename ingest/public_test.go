package ingest

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/internal/testenv"
)

func TestPublicLogs(t *testing.T) {
	type counts = map[string]int
	for _, c := range []struct {
		file, format      string
		rows              int
		outcomes, skipped counts
		// wait and service are means, given to within tolerance; zero if not published.
		wait, service, tolerance float64
	}{
		{"bank/1999-01.txt.gz", "bank", 31599, counts{"served": 27060, "abandoned": 3080}, counts{"never queued": 1219, "phantom": 240}, 37.696, 183.452, 5e-4},
		{"bank/1999-03.txt.gz", "bank", 38801, counts{"served": 27847, "abandoned": 8581}, counts{"never queued": 1966, "phantom": 407}, 91.018, 185.785, 5e-4},
		{"haproxy/maxconn4.log.gz", "haproxy", 13535, counts{"served": 13145, "abandoned": 390}, nil, 0.0677, 0, 5e-5},
		{"haproxy/maxconn5.log.gz", "haproxy", 18773, counts{"served": 18011, "abandoned": 762}, nil, 0.0994, 0, 5e-5},
		{"haproxy/syslog-2012.log.gz", "haproxy", 1998, counts{"served": 1911, "failed": 44}, counts{"statistics page": 43}, 0, 0, 0},
		{"asterisk-queue_log", "asterisk", 278, counts{"served": 8, "abandoned": 12, "open": 1},
			counts{"unanswered ring": 221, partOfVisit: 27, "event that does not affect the queue": 9}, 0, 0, 0},
		{"ticket-booths.csv", "table", 403, counts{"served": 401}, counts{"negative wait": 2}, 0, 0, 0},
		{"simulated-call-centre.csv.gz", "table", 51708, counts{"served": 51708}, nil, 0, 300, 2},
		{"azure-llm-code.csv.gz", "table", 8819, nil, nil, 0, 0, 0},
		{"bellcore-paug89.txt.gz", "table", 999999, nil, nil, 0, 0, 0},
		{"servers/nginx-request-time.log.gz", "nginx", 1876, counts{"served": 1858, "failed": 3, "abandoned": 15}, nil, 0, 0, 0},
		{"servers/nginx-json.log.gz", "nginx", 938, counts{"served": 938}, nil, 0, 0, 0},
		{"servers/envoy.log", "envoy", 23, counts{"served": 13, "failed": 10}, nil, 0, 0, 0},
		{"servers/jmeter.jtl", "jmeter", 442, counts{"served": 442}, nil, 0, 0, 0},
	} {
		t.Run(c.file, func(t *testing.T) {
			_, s := mustRead(t, Options{}, testenv.Data(t, c.file))
			wantCounts(t, s.Outcomes, c.outcomes)
			wantCounts(t, s.Skipped, c.skipped)
			if s.Format != c.format || s.Rows != c.rows {
				t.Errorf("%d rows of %s", s.Rows, s.Format)
			}
			if c.wait > 0 && math.Abs(*s.MeanWait-c.wait) > c.tolerance || c.service > 0 && math.Abs(*s.MeanService-c.service) > c.tolerance {
				t.Errorf("mean wait %g, mean service %g", *s.MeanWait, *s.MeanService)
			}
		})
	}
}

func TestParquetStampOutOfRange(t *testing.T) {
	_, _, err := Read(t.Context(), []string{testenv.Data(t, "parquet/int96_from_spark.parquet")}, Options{})
	wantError(t, err, "stamps must be from 1899 to 2200")
}

func TestPublicColumns(t *testing.T) {
	columns, _, err := ReadColumns(t.Context(), testenv.Data(t, "bank/service-times.csv.gz"), nil, Options{})
	if err != nil || len(columns[0].Values) != 105158 || columns[0].Resolution != 1 {
		t.Fatal(err)
	}
	if columns, _, err = ReadColumns(t.Context(), testenv.Data(t, "bellcore-paug89.txt.gz"), nil, Options{}); err != nil {
		t.Fatal(err)
	}
	sum, squares, n := 0.0, 0.0, float64(len(columns[0].Values))
	for _, gap := range columns[0].Values {
		sum, squares = sum+gap, squares+gap*gap
	}
	mean, scv := sum/n, squares*n/(sum*sum)-1
	if n != 999999 || math.Abs(mean-0.00314282) > 5e-9 || math.Abs(scv-3.2236) > 5e-5 {
		t.Errorf("%g gaps, mean %g, squared CV %g", n, mean, scv)
	}
}
