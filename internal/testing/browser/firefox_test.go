package browser

import (
	"bufio"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// A firefox is driven by Marionette, whose messages are a length, a colon and JSON.
type firefox struct {
	t    *testing.T
	conn net.Conn
	in   *bufio.Reader
}

// preferences send whatever Firefox asks of its own services to a proxy on loopback, which refuses it.
const preferences = `user_pref("marionette.port", 0);
user_pref("network.dns.disabled", true);
user_pref("network.proxy.type", 1);
user_pref("network.proxy.failover_direct", false);
user_pref("network.proxy.allow_bypass", false);
user_pref("network.proxy.http", "127.0.0.1");
user_pref("network.proxy.http_port", %d);
user_pref("network.proxy.ssl", "127.0.0.1");
user_pref("network.proxy.ssl_port", %[1]d);
user_pref("browser.download.folderList", 2);
user_pref("browser.download.dir", %[2]q);
`

func startFirefox(t *testing.T, downloads string) firefox {
	tool := testenv.Tool(t, "firefox-esr", "firefox")
	refuser := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(refuser.Close)
	profile := t.TempDir()
	f := firefox{t: t}
	f.must(os.WriteFile(filepath.Join(profile, "user.js"), fmt.Appendf(nil, preferences, refuser.Listener.Addr().(*net.TCPAddr).Port, downloads), 0o600))
	command := exec.Command(tool, "--headless", "--marionette", "--no-remote", "--profile", profile)
	command.Env = append(os.Environ(), "HOME="+profile)
	f.must(command.Start())
	t.Cleanup(func() {
		timer := time.AfterFunc(30*time.Second, func() { _ = command.Process.Kill() })
		defer timer.Stop()
		_ = command.Wait()
	})
	var err error
	f.conn, err = net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(f.awaitFile(filepath.Join(profile, "MarionetteActivePort"))))
	f.must(err)
	f.must(f.conn.SetDeadline(time.Now().Add(8 * time.Minute)))
	f.in = bufio.NewReader(f.conn)
	f.receive(new(json.RawMessage)) // The greeting.
	f.call("WebDriver:NewSession", `{"timeouts": {"script": 300000}}`)
	t.Cleanup(func() { f.call("Marionette:Quit", `{}`) })
	return f
}

func (f firefox) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f firefox) awaitFile(path string) string {
	f.t.Helper()
	for began := time.Now(); time.Since(began) < 3*time.Minute; time.Sleep(100 * time.Millisecond) {
		if data, _ := os.ReadFile(path); len(data) > 0 {
			return string(data)
		}
	}
	f.t.Fatalf("Firefox did not write %s", path)
	return ""
}

func (f firefox) receive(message any) {
	var length int64
	_, err := fmt.Fscanf(f.in, "%d:", &length)
	f.must(err)
	f.must(json.NewDecoder(io.LimitReader(f.in, length)).Decode(message))
}

// call takes the parameters as JSON with a %s for each string, and returns the value of the result.
func (f firefox) call(command, parameters string, strings ...string) json.RawMessage {
	f.t.Helper()
	var quoted []any
	for _, text := range strings {
		encoded, _ := json.Marshal(text)
		quoted = append(quoted, encoded)
	}
	message := fmt.Sprintf(`[0, 1, %q, %s]`, command, fmt.Sprintf(parameters, quoted...))
	_, err := fmt.Fprintf(f.conn, "%d:%s", len(message), message)
	f.must(err)
	var failure *struct{ Message string }
	var result struct{ Value json.RawMessage }
	f.receive(&[]any{new(int), new(int), &failure, &result})
	if failure != nil {
		f.t.Fatalf("%s: %s", command, failure.Message)
	}
	return result.Value
}

func (f firefox) element(selector string) string {
	var reference map[string]string
	f.must(json.Unmarshal(f.call("WebDriver:FindElement", `{"using": "css selector", "value": %s}`, selector), &reference))
	return reference["element-6066-11e4-a52e-4f735466cecf"]
}

// want evaluates an expression once the page has no work left.
func (f firefox) want(expression, want string) {
	f.t.Helper()
	script := `return new Promise(done => {
		const look = () => document.querySelector("#outcome").dataset.busy === "false" ? done() : setTimeout(look, 50);
		setTimeout(look, 200);
	}).then(() => String(` + expression + `))`
	var got string
	f.must(json.Unmarshal(f.call("WebDriver:ExecuteScript", `{"script": %s, "args": []}`, script), &got))
	if got != want {
		f.t.Errorf("%s: got %q, want %q", expression, got, want)
	}
}

func (f firefox) add(path string) {
	f.call("WebDriver:ElementSendKeys", `{"id": %s, "text": %s}`, f.element("input#files"), path)
}

func (f firefox) click(selector string) {
	f.call("WebDriver:ElementClick", `{"id": %s}`, f.element(selector))
}

func TestInFirefox(t *testing.T) {
	const verdicts = `[...document.querySelectorAll("[data-verdict]")].filter(e => e.checkVisibility()).map(e => e.dataset.verdict)`
	o := newOffice(t)
	address := "file://" + standAlone(t)
	downloads := t.TempDir()
	f := startFirefox(t, downloads)
	f.call("WebDriver:Navigate", `{"url": %s}`, address)
	f.want(`document.querySelector("#nobody").checkVisibility()`, "true")
	for _, step := range [][2]string{{"good.png", "indeterminate"}, {"root.pem", "indeterminate"}, {"root.crl", "passed"}} {
		f.add(o.path(step[0]))
		f.want(verdicts, step[1])
	}
	f.want(`[document.querySelector("#report img").naturalWidth > 0, getComputedStyle(document.querySelector(".verdict .tag")).color]`, "true,rgb(26, 99, 53)")
	f.add(o.put(t, "padded.png", append(slices.Clone(o.scan), 0, 0)))
	f.want(verdicts, "failed,passed")
	f.click("#report .counts .failed a")
	f.want(verdicts, "failed")
	if *screenshots != "" {
		var encoded string
		f.must(json.Unmarshal(f.call("WebDriver:TakeScreenshot", `{"full": true}`), &encoded))
		picture, err := base64.StdEncoding.DecodeString(encoded)
		f.must(err)
		f.must(os.WriteFile(filepath.Join(*screenshots, "firefox.png"), picture, 0o600))
	}
	f.click("#saves button")
	if f.awaitFile(filepath.Join(downloads, "padded-original.png")) != string(o.scan) {
		t.Error("that is not the original")
	}
}
