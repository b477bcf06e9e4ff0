GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
RELEASES := 1a84c73
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

.PHONY: build test lint compatible bench schemas dist

build:
	go build -o bin/fit ./cmd/fit

# Vetting is left to "make lint", which saves a pass over every dependency.
test:
	go test -vet=off ./...

lint:
	go run $(GOLANGCI_LINT) run ./...

# Compares the exported Go names with those of each release.
compatible:
	go run ./tools/compatible $(RELEASES)

# Times the whole of analyze on generated logs. It needs 3 GB of memory and of temporary disk.
bench: build
	go run ./studies/scale -fit bin/fit

schemas:
	go test ./cmd/fit -run TestSchemasAreThoseOfTheTypes -update-schemas

# Writes an archive for each platform, and their checksums, to release/.
dist:
	go run ./tools/release -version $(VERSION) -out release $(PLATFORMS)
