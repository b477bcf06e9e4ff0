// Command release builds a static fit for each GOOS/GOARCH that it is given, and
// packs each with the manual and the fixtures. "make dist" runs it.
package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/queuefit/queuefit/internal/atomicfile"
)

func main() {
	version := flag.String("version", "devel", "the version that fit reports")
	out := flag.String("out", "release", "folder for the archives")
	flag.Parse()
	if err := release(*version, *out, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func release(version, out string, platforms []string) error {
	files := atomicfile.Set{Overwrite: true}
	defer files.Discard()
	var checksums strings.Builder
	for _, platform := range platforms {
		goos, goarch, _ := strings.Cut(platform, "/")
		name := fmt.Sprintf("queuefit-%s-%s-%s", version, goos, goarch)
		archive, pack := name+".tar.gz", packTar
		if goos == "windows" {
			archive, pack = name+".zip", packZip
		}
		hash := sha256.New()
		err := files.Add(filepath.Join(out, archive), func(w io.Writer) error {
			stage, err := os.MkdirTemp("", "queuefit-release")
			if err != nil {
				return err
			}
			defer func() { _ = os.RemoveAll(stage) }()
			if err := assemble(filepath.Join(stage, name), version, goos, goarch); err != nil {
				return err
			}
			return pack(io.MultiWriter(w, hash), stage)
		})
		if err != nil {
			return err
		}
		fmt.Fprintf(&checksums, "%x  %s\n", hash.Sum(nil), archive)
	}
	fmt.Print(checksums.String())
	if err := files.Add(filepath.Join(out, "SHA256SUMS"), func(w io.Writer) error {
		_, err := io.WriteString(w, checksums.String())
		return err
	}); err != nil {
		return err
	}
	return files.Commit()
}

func assemble(dir, version, goos, goarch string) error {
	for _, folder := range []string{"docs", "fixtures"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(folder)); err != nil {
			return err
		}
	}
	for _, name := range []string{"README.md", "CHANGELOG.md"} {
		text, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o644); err != nil {
			return err
		}
	}
	build := exec.Command("go", "build", "-trimpath", "-o", dir+string(filepath.Separator),
		"-ldflags", "-s -w -X github.com/queuefit/queuefit/internal/version.release="+version, "./cmd/fit")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch), os.Stderr
	return build.Run()
}

func packTar(w io.Writer, dir string) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close(), compressed.Close())
}

func packZip(w io.Writer, dir string) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close())
}
