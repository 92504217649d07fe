package history

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
)

// drawing returns all the pages as Poppler draws them, or nothing if it refuses the file.
func drawing(t *testing.T, file []byte) []byte {
	command := exec.CommandContext(t.Context(), testenv.Tool(t, "pdftoppm"), "-r", "36", "-cropbox", "-q", "-")
	command.Stdin = bytes.NewReader(file)
	pixels, _ := command.Output()
	return pixels
}

// An edit is random, and knows nothing of the rules: any key of these may get any of the values, in any object.
var (
	editKeys = []string{
		"Metadata", "PieceInfo", "DSS", "Lang", "Tabs", "StructParents", "Version", "SigFlags", "M", "NM", "A_B", "Rotate", "CropBox", "MediaBox", "UserUnit",
		"Annots", "Fields", "Kids", "Parent", "P", "Rect", "AP", "AS", "MK", "BS", "F", "Ff", "V", "DA", "DR", "Q", "NeedAppearances", "Subtype", "FT", "T", "OC", "Decode",
	}
	editValues = []string{
		"0", "2", "90", "true", "null", "/Widget", "/Sig", "/Tx", "/Text", "(x)", "(/F 30 Tf)", "[]", "[1 0]", "<<>>", "[0 0 0 0]", "[0 0 200 200]", "[10 10 10 190]", "[-900 0 -899 1]",
		"<</N 9 0 R>>", "<</BC [1 0 0] /BG [0]>>", "<</W 90>>", "2 0 R", "3 0 R", "5 0 R", "8 0 R", "9 0 R", "[8 0 R]", "999 0 R",
	}
	fieldPlaces = []string{"[0 0 0 0]", "[50 50 50 50]", "[10 10 10 190]", "[10 90 190 90]", "[-900 0 -899 1]", "[-50 0 -1 200]", "[50 50 51 51]"}
	simpleEntry = regexp.MustCompile(`/\w+ (\d+ 0 R|\d+|/\w+|\([^)]*\)|\[[^\]]*\])`)
)

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func editAtRandom(random *rand.Rand, f *pdf) {
	number := 1 + random.IntN(testpdf.Info)
	if random.IntN(3) == 0 && f.Body(f.Size-1) != "" {
		number = f.Size - 1
	}
	entry := func() string { return " /" + pick(random, editKeys) + " " + pick(random, editValues) }
	switch random.IntN(8) {
	case 0:
		f.Set(number, f.Body(number))
	case 1:
		f.Free(number)
	case 2:
		f.Edit(number, pick(random, append(simpleEntry.FindAllString(f.Body(number), -1), "")), "")
	case 3, 4:
		f.Insert(number, entry())
	default:
		f.AddField(fmt.Sprintf("/FT %s /T (New%d) /AP <</N 9 0 R>> /Rect %s %s", pick(random, []string{"/Sig", "/Tx", "/Btn", "/Ch"}), f.Size, pick(random, fieldPlaces), entry()))
	}
}

func TestWhatIsCalledInvisibleIsDrawnTheSame(t *testing.T) {
	rounds := 600
	if testing.Short() {
		rounds = 150
	}
	var signed []*pdf
	var drawings [][]byte
	for _, prepare := range []func(*pdf){
		func(*pdf) {}, func(f *pdf) { f.Compressed = true }, withLayer, drawsFrom(catalog, "Metadata"), drawsFrom(form, "SigFlags"),
		func(f *pdf) { f.Insert(form, "/NeedAppearances true") },
		func(f *pdf) { f.Edit(amount, "/AP <</N 9 0 R>>", "") },
		func(f *pdf) { f.Commit().Write(picture, otherPicture) },                                   // It shows once a viewer rebuilds the table.
		func(f *pdf) { f.Insert(thePage, "/Group 999 0 R").Commit().Write(picture, otherPicture) }, // Poppler does so for this.
	} {
		f := testpdf.Scan()
		prepare(f)
		signed = append(signed, f.Sign(marked(signature("Clerk"))))
		drawings = append(drawings, drawing(t, f.Bytes))
		if len(drawings[len(drawings)-1]) == 0 {
			t.Fatal("Poppler does not draw a signed file")
		}
	}
	invisible := 0
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 26))
		base := random.IntN(len(signed))
		f := signed[base].Clone()
		f.Compressed = random.IntN(3) == 0
		for range 1 + random.IntN(3) {
			editAtRandom(random, f)
		}
		d := read(t, f.Commit().Bytes)
		if d.Fault != nil || d.ChangesAfter(d.Signatures[0].Revision) > Invisible {
			continue
		}
		invisible++
		if !bytes.Equal(drawing(t, f.Bytes), drawings[base]) {
			t.Errorf("seed %d: this update is called invisible, and Poppler draws another page:\n%q", seed, f.Bytes[len(signed[base].Bytes):])
		}
	}
	t.Logf("%d of %d updates were called invisible", invisible, rounds)
	if invisible < rounds/25 {
		t.Error("too few to show anything")
	}
}

// The other way round: what signers do, in any order, is drawn the same and raises no alarm.
func TestHonestUpdatesAreCalledInvisible(t *testing.T) {
	harmless := slices.DeleteFunc(slices.Clone(honestUpdates), func(u update) bool { return u.want != Invisible || u.prepare != nil })
	want := drawing(t, signedScan().Bytes)
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 27))
		f := signedScan()
		f.Compressed = seed%2 == 0
		for _, i := range random.Perm(len(harmless))[:6] {
			if harmless[i].apply(f); random.IntN(2) == 0 {
				f.Commit()
			}
		}
		d := read(t, f.Commit().Bytes)
		if d.Fault != nil || d.ChangesAfter(1) != Invisible || !bytes.Equal(drawing(t, f.Bytes), want) {
			t.Errorf("seed %d: %+v", seed, d)
		}
	}
}
