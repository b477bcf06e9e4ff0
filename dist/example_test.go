package dist_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/queuefit/queuefit/dist"
)

func Example() {
	var service dist.Spec
	if err := json.Unmarshal([]byte(`{"family": "erlang", "phases": 3, "rate": 0.02}`), &service); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.0f s, 95%% end within %.0f s\n", service.Mean(), service.Quantile(0.95))
	// Output: mean 150 s, 95% end within 315 s
}
