package ingest

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/internal/testenv"
	"github.com/queuefit/queuefit/trace"
)

// These tests run the real programs on loopback. They wait for states, not for
// times, and bound each logged duration by the test's own readings of the clock.

const pause = 60 * time.Millisecond

// heldBackend keeps each request until it is released.
type heldBackend struct {
	address          string
	entered, release chan struct{}
}

func newHeldBackend(t *testing.T) *heldBackend {
	b := &heldBackend{entered: make(chan struct{}, 9), release: make(chan struct{})}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		b.entered <- struct{}{}
		select {
		case <-b.release:
		case <-r.Context().Done():
		}
	}))
	t.Cleanup(server.Close)
	b.address = server.Listener.Addr().String()
	return b
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}

// startServer runs a program in dir, with its output in the file "out", until the test ends.
func startServer(t *testing.T, dir, settings, program string, args ...string) {
	out, err := os.Create(filepath.Join(dir, "out"))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "conf"), []byte(settings), 0o600)
	}
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdout, cmd.Env = dir, out, append(os.Environ(), "TZ=UTC")
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = cmd.Wait(), out.Close() })
}

func send(t *testing.T, address, text string) (conn net.Conn) {
	eventually(t, "the server listens", func() bool {
		conn, _ = net.Dial("tcp", address)
		return conn != nil
	})
	t.Cleanup(func() { _ = conn.Close() })
	fmt.Fprint(conn, text)
	return conn
}

func get(t *testing.T, address, path string) net.Conn {
	return send(t, address, "GET "+path+" HTTP/1.0\r\nHost: test\r\n\r\n")
}

func answer(conn net.Conn) string {
	text, _ := io.ReadAll(conn)
	_ = conn.Close()
	return string(text)
}

func awaitLines(t *testing.T, path string, count int) {
	eventually(t, "all requests are logged", func() bool {
		text, _ := os.ReadFile(path)
		return strings.Count(string(text), "\n") >= count
	})
}

func wantBetween(t *testing.T, what string, seconds float64, least, most time.Duration) {
	t.Helper()
	const slack = 0.02 // the programs' clocks are cached
	if !(seconds >= least.Seconds()-slack && seconds <= most.Seconds()+slack) {
		t.Errorf("%s is %g s, want %s to %s", what, seconds, least, most)
	}
}

func TestRealHAProxy(t *testing.T) {
	program := testenv.Program(t, "haproxy", "/usr/sbin/haproxy")
	dir, backend := t.TempDir(), newHeldBackend(t)
	web, brief, stats := freeAddress(t), freeAddress(t), freeAddress(t)
	startServer(t, dir, fmt.Sprintf(`global
	log stdout format raw local0 info
	nbthread 1
	stats socket ipv4@%[4]s
defaults
	log global
	option abortonclose
	timeout connect 60s
	timeout client 60s
	timeout server 60s
listen app
	bind %[2]s
	mode http
	option httplog
	server one %[1]s maxconn 1
listen raw
	bind %[3]s
	mode tcp
	option tcplog
	timeout queue 100ms
	server one %[1]s maxconn 1
`, backend.address, web, brief, stats), program, "-f", "conf", "-db")
	awaitQueue := func(length string) {
		eventually(t, "the queue holds "+length, func() bool {
			return strings.Contains(answer(send(t, stats, "show stat\n")), "app,BACKEND,"+length+",")
		})
	}
	awaitQueue("0")

	began := time.Now()
	first := get(t, web, "/")
	<-backend.entered
	held := time.Now()
	time.Sleep(pause)
	quitter := get(t, web, "/")
	awaitQueue("1")
	time.Sleep(pause)
	_ = quitter.Close()
	awaitQueue("0")
	quit := time.Now()
	waiter := get(t, web, "/")
	awaitQueue("1")
	time.Sleep(pause)
	released := time.Now()
	backend.release <- struct{}{}
	<-backend.entered
	promoted := time.Now()
	time.Sleep(pause)
	backend.release <- struct{}{}
	answer(first)
	answer(waiter)

	holder := get(t, brief, "/")
	<-backend.entered
	time.Sleep(pause)
	answer(get(t, brief, "/"))
	backend.release <- struct{}{}
	answer(holder)
	awaitLines(t, filepath.Join(dir, "out"), 5)

	log, _ := mustRead(t, Options{}, filepath.Join(dir, "out"))
	if got := fmt.Sprintf("%v %v", log.Outcome, log.Queue.Names); got != "[served abandoned served served timeout] [ app raw]" {
		t.Fatal(got)
	}
	wantBetween(t, "the first arrival", log.Arrival[0]-log.Seconds(began), 0, held.Sub(began))
	wantBetween(t, "the first service", log.Service[0], released.Sub(held), promoted.Sub(began))
	wantBetween(t, "the wait before giving up", log.Wait[1], pause, quit.Sub(held))
	wantBetween(t, "the second wait", log.Wait[2], pause, promoted.Sub(quit))
	wantBetween(t, "the second service", log.Service[2], pause, time.Since(released))
	wantBetween(t, "the wait that timed out", log.Wait[4], 100*time.Millisecond, time.Since(promoted))
}

func TestRealNginx(t *testing.T) {
	program := testenv.Program(t, "nginx", "/usr/sbin/nginx")
	dir, backend, web := t.TempDir(), newHeldBackend(t), freeAddress(t)
	const own = `log_format own '$remote_addr|$msec|"$request"|$status|$upstream_response_time|$request_time';`
	startServer(t, dir, fmt.Sprintf(`daemon off; master_process off; pid pid; error_log errors; events {}
http {
	client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
	%s
	log_format timed '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent" $request_time';
	log_format json escape=json '{"msec":$msec,"request":"$request","status":$status,"request_time":$request_time}';
	access_log own own; access_log timed timed; access_log json json;
	server { listen %s; location / { proxy_pass http://%s; } }
}`, own, web, backend.address), program, "-p", dir, "-c", "conf", "-e", "errors")
	_ = send(t, web, "").Close()

	began := time.Now()
	first := get(t, web, `/a"b`)
	<-backend.entered
	held := time.Now()
	time.Sleep(pause)
	released := time.Now()
	backend.release <- struct{}{}
	answer(first)
	quitter := get(t, web, "/")
	<-backend.entered
	time.Sleep(pause)
	_ = quitter.Close()

	for name, options := range map[string]Options{"own": {LogFormat: own}, "json": {}, "timed": {}} {
		awaitLines(t, filepath.Join(dir, name), 2)
		log, summary := mustRead(t, options, filepath.Join(dir, name))
		wantCounts(t, summary.Outcomes, map[string]int{"served": 1, "abandoned": 1})
		served, cut := 0, time.Duration(0)
		if log.Outcome[0] != trace.Served {
			served = 1
		}
		if name == "timed" {
			cut = time.Second // its stamps are whole seconds
		}
		wantBetween(t, name+": the arrival", log.Arrival[served]-log.Seconds(began), -cut, held.Sub(began))
		wantBetween(t, name+": the response", log.Response[served], released.Sub(held), time.Since(began))
		wantBetween(t, name+": the time before giving up", log.Response[1-served], pause, time.Since(released))
	}
}

func TestRealCaddy(t *testing.T) {
	program := testenv.Program(t, "caddy", "/usr/bin/caddy")
	dir, backend, web := t.TempDir(), newHeldBackend(t), freeAddress(t)
	t.Setenv("XDG_DATA_HOME", dir)
	t.Setenv("XDG_CONFIG_HOME", dir)
	startServer(t, dir, fmt.Sprintf(`{
	admin off
}
http://%s {
	bind 127.0.0.1
	log {
		output file access
	}
	respond /full 503
	reverse_proxy %s
}`, web[strings.IndexByte(web, ':'):], backend.address), program, "run", "--config", "conf", "--adapter", "caddyfile")
	_ = send(t, web, "").Close()

	began := time.Now()
	first := get(t, web, "/")
	<-backend.entered
	held := time.Now()
	time.Sleep(pause)
	released := time.Now()
	backend.release <- struct{}{}
	answer(first)
	awaitLines(t, filepath.Join(dir, "access"), 1)
	logged := time.Now()
	answer(get(t, web, "/full"))
	quitter := get(t, web, "/")
	<-backend.entered
	_ = quitter.Close()
	awaitLines(t, filepath.Join(dir, "access"), 3)

	log, summary := mustRead(t, Options{}, filepath.Join(dir, "access"))
	wantCounts(t, summary.Outcomes, map[string]int{"served": 1, "blocked": 1, "abandoned": 1})
	// The stamp is taken a moment after the duration.
	wantBetween(t, "the arrival", log.Arrival[0]-log.Seconds(began), 0, held.Sub(began)+logged.Sub(released))
	wantBetween(t, "the response", log.Response[0], released.Sub(held), time.Since(began))
}
