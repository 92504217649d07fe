package browser

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/verify"
)

// askWorker starts the page's own worker on the page's own module, which it catches as the page
// replaces a worker that was stopped. Its files are bytes in memory, since a browser's are slow to ask for.
const askWorker = `new Promise(done => {
	const post = Worker.prototype.postMessage;
	Worker.prototype.postMessage = function (message) {
		post.call(this, message);
		if (!(message instanceof WebAssembly.Module)) return;
		Worker.prototype.postMessage = post;
		const source = JSON.parse(document.querySelector("#settings").textContent).worker;
		window.worker = new Worker(URL.createObjectURL(new Blob([source, "self.readPiece = (file, start, end) => file.bytes.subarray(start, end)"])));
		worker.onmessage = done;
		worker.postMessage(message);
	};
	window.ask = request => new Promise(done => {
		const pieces = [];
		worker.onmessage = ({data}) => {
			if (data.piece) pieces.push(data.piece);
			if (data.answer || data.failure) done(data.failure ?? JSON.parse(data.answer).problem ?? new Blob(pieces).text());
		};
		const files = request.items.map(item => Uint8Array.from(atob(item.data ?? ""), c => c.charCodeAt(0))).map(bytes => ({bytes, size: bytes.length}));
		worker.postMessage({request: JSON.stringify(request, (key, value) => key === "data" ? undefined : value), anchors: "", files});
	});
	document.querySelector("#retry").click();
	document.querySelector("#cancel").click();
	document.querySelector("#retry").click();
})`

type request struct {
	At     string `json:"at"`
	Policy string `json:"policy"`
	Items  []item `json:"items"`
}

type item struct {
	Name string `json:"name"`
	Role string `json:"role"`
	Data []byte `json:"data"`
}

func TestWebAssemblyGivesTheCommandsVerdicts(t *testing.T) {
	address := "file://" + standAlone(t)
	command := program(t)
	d := openPage(t, startChromium(t), address)
	d.await(askWorker)
	d.settle()
	compared := 0
	defer func() { t.Logf("compared %d cases", compared) }()
	for _, set := range []string{"dsig", "pitfalls"} {
		t.Chdir(testenv.Root("testdata", set))
		var cases []struct {
			Name string
			Args []string
		}
		encoded, _ := os.ReadFile("cases.json")
		if err := json.Unmarshal(encoded, &cases); err != nil || len(cases) == 0 {
			t.Fatalf("no cases in %s: %v", set, err)
		}
		for _, c := range cases {
			if slices.Contains(c.Args, "--trusted-list") {
				continue
			}
			printed, _ := exec.Command(command, append(c.Args, "--unpack", "--format", "json")...).Output() // The status is the verdict's.
			asked, _ := json.Marshal(requestOf(t, c.Args))
			answered := d.await("ask(" + string(asked) + ")")
			compared++
			want := verdictsOn(c.Args[1], printed)
			if got := verdictsOn(c.Args[1], []byte(answered)); got != want || want == "" {
				t.Errorf("%s/%s: the command says %q, and the page %q\n%.300s", set, c.Name, want, got, answered)
			}
		}
	}
}

// verdictsOn returns the outcomes in the result that is about a path.
func verdictsOn(path string, encoded []byte) string {
	var report verify.Report
	_ = json.Unmarshal(encoded, &report)
	at := slices.IndexFunc(report.Files, func(f verify.File) bool { return filepath.Base(f.Path) == filepath.Base(path) })
	if at < 0 && len(report.Files) != 1 {
		return ""
	}
	file := report.Files[max(at, 0)]
	words := []string{string(file.Verdict), string(file.Reason), file.RenewBefore.String()}
	for _, s := range file.Signatures {
		words = append(words, string(s.Verdict), string(s.Reason))
	}
	return strings.Join(words, " ")
}

// requestOf turns a command line into what a user would drop: the file, its neighbours of the same
// stem, and the files of each flag.
func requestOf(t *testing.T, args []string) (r request) {
	add := func(role, root string) {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := os.ReadFile(path)
			name := role + "/" + path
			if role == "document" {
				name = filepath.Base(path)
			}
			r.Items = append(r.Items, item{Name: name, Role: role, Data: data})
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	documents := []string{args[1]}
	if !slices.Contains(args, "--content") {
		stem, _, _ := strings.Cut(args[1], ".")
		neighbours, _ := filepath.Glob(stem + ".*")
		documents = append(slices.DeleteFunc(neighbours, func(path string) bool { return slices.Contains(args, path) }), args[1])
	}
	for _, path := range documents {
		add("document", path)
	}
	roles := map[string]string{
		"--trust": "anchor", "--tsa-trust": "timestamp-anchor", "--evidence": "evidence", "--content": "content", "--signer": "signer", "--policy": "policy",
	}
	for pair := range slices.Chunk(args[2:], 2) {
		switch {
		case pair[0] == "--at":
			r.At = pair[1]
		case pair[0] == "--policy" && filepath.Ext(pair[1]) == "":
			r.Policy = pair[1]
		case pair[0] == "--signer" && filepath.Ext(pair[1]) == "":
			add("signer", "evidence/signer-chain.pem") // The page takes no fingerprint. The one in the cases is this file's.
		case roles[pair[0]] != "":
			add(roles[pair[0]], pair[1])
		default:
			t.Fatalf("the page has nothing like %s", pair[0])
		}
	}
	return r
}
