package render

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A page is an HTML report. Counts and problems come first, so it is held until Close, within the
// limits. Every text passes through visible, and then through html/template.
type page struct {
	voice
	out       io.Writer
	head      verify.Head
	options   Options
	templates *template.Template
	overview  overview
	changes   pageChanges
	folder    folder
	language  translation
	others    otherFiles
	groups    []*group // in the order of verdicts
	files     int

	listBytes, previewBytes int
}

// A group is the files of one verdict. Those that passed with warnings are a group of their own.
type group struct {
	Verdict policy.Verdict
	Warned  bool
	Files   int
	Full    []fullEntry
	Listed  []template.HTML

	places, room int // left for files in full, the latter in bytes
}

// Omitted is the number of files that are only counted.
func (g *group) Omitted() int { return g.Files - len(g.Full) - len(g.Listed) }

// An entry is a file's line in the list.
type entry struct {
	Path, SHA256 string
	policy.Outcome
	Number        int    // from 1, in the order of the report
	Classes       string // of the filters that show it
	Warnings      int
	Change        msg.Text // since a baseline
	FirstWarnings []string // of a file that passed
}

type fullEntry struct {
	Entry                entry
	Opening, Particulars template.HTML
}

func newPage(out io.Writer, head verify.Head, options Options, v voice) *page {
	p := &page{
		voice: v, out: out, head: withTexts(reworded(v, head), v.visible), options: options,
		overview: overview{voice: v},
	}
	p.folder = folderOf(&p.head)
	p.others = otherFilesOf(&p.head)
	p.templates = p.parseTemplates()
	for _, verdict := range verdicts {
		g := &group{Verdict: verdict, places: limits.PageOthers.Max, room: limits.PageOtherBytes.Max}
		if verdict == policy.Failed || verdict == policy.Indeterminate {
			g.places = limits.PageProblems.Max
			g.room = limits.PageProblemBytes.Max
		}
		if verdict == policy.Passed || verdict == dated {
			p.groups = append(p.groups, &group{Verdict: verdict, Warned: true, places: limits.PageWarned.Max, room: g.room})
		}
		p.groups = append(p.groups, g)
	}
	return p
}

func (p *page) Write(file *verify.File) error {
	file = p.forReader(file, p.options)
	p.language.add(file)
	p.others.add(file)
	line := p.enter(file)
	p.changes.add(p.voice, file, line.Number)
	rank := slices.IndexFunc(p.groups, func(g *group) bool {
		return g.Verdict == known(line.Verdict) && g.Warned == (line.FirstWarnings != nil)
	})
	g := p.groups[rank]
	g.Files++
	if g.places > 0 {
		g.places--
		err := p.showInFull(g, file, line)
		if !errors.Is(err, errNoRoom) {
			return err
		}
	}
	return p.list(rank, line)
}

// enter counts a file in the overview, and returns its line. That holds a passed file's first warnings,
// since the page may have no room to show the file in full.
func (p *page) enter(file *verify.File) entry {
	const few, longest = 3, 400
	p.files++
	warnings := furtherWarnings(file)
	classes := p.overview.add(file, p.files, p.head.ValidationTime)
	line := entry{Path: file.Path, SHA256: file.SHA256, Outcome: shownOutcome(file), Number: p.files, Classes: strings.Join(classes, " "), Warnings: len(warnings), Change: markOf(file)}
	line = withTexts(line, p.visible)
	if file.Verdict == policy.Passed {
		for _, warning := range warnings[:min(few, len(warnings))] {
			line.FirstWarnings = append(line.FirstWarnings, p.visibleUpTo(warning, longest))
		}
	}
	return line
}

func (p *page) showInFull(g *group, file *verify.File, line entry) error {
	view := fileView{File: withTexts(file, p.visible), Head: &p.head, found: p.visible(p.found(file.Outcome))}
	room := g.room
	// The parts are tried for size before the scan is read for a preview.
	var particulars template.HTML
	for _, piece := range []struct {
		name string
		data any
	}{{name: "line", data: line}, {name: "opening", data: view}, {name: "particulars", data: view}} {
		var err error
		particulars, err = p.fragment(piece.name, piece.data, room)
		if err != nil {
			return err
		}
		room -= len(particulars)
	}
	view.previewView = p.previewBy(p.options.pictures(), file)
	view.OfOriginal = p.previewOfOriginal(file, view.previewView)
	opening, err := p.fragment("opening", view, unbounded)
	g.room = room
	g.Full = append(g.Full, fullEntry{Entry: line, Opening: opening, Particulars: particulars})
	return err
}

// A previewView is a data URL, or why there is none.
type previewView struct {
	Preview     template.URL
	OtherFrames bool
	NoPreview   msg.Text
}

func (p *page) previewBy(draw func(*verify.File) ([]byte, bool), file *verify.File) previewView {
	spent := previewView{NoPreview: msg.CaptionNoRoom}
	if draw == nil {
		return previewView{NoPreview: msg.CaptionNoPreviews}
	}
	if isPDF := file.Format == verify.PDF || len(file.Revisions) > 0; isPDF && file.Content == nil {
		return previewView{NoPreview: msg.PDFNoPreview}
	}
	if p.previewBytes >= limits.PagePreviewBytes.Max {
		return spent
	}
	picture, otherFrames := draw(file)
	kind := "png"
	if bytes.HasPrefix(picture, []byte("\xff\xd8")) {
		kind = "jpeg"
	} else if !bytes.HasPrefix(picture, []byte("\x89PNG")) {
		return previewView{NoPreview: msg.CaptionNoPicture}
	}
	p.previewBytes += len(picture)
	if p.previewBytes > limits.PagePreviewBytes.Max {
		return spent
	}
	url := "data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(picture)
	return previewView{Preview: template.URL(url), OtherFrames: otherFrames}
}

// list adds a line. Where the room is spent, it takes the place of lines on files that are less wrong.
func (p *page) list(rank int, line entry) error {
	g := p.groups[rank]
	if g.Omitted() > 1 {
		return nil // The list ended before this file.
	}
	listed, err := p.fragment("listed", line, unbounded)
	if err != nil {
		return err
	}
	full := func() bool { return p.listBytes+len(listed) > limits.PageListBytes.Max }
	for _, lesser := range slices.Backward(p.groups[rank+1:]) {
		for last := len(lesser.Listed) - 1; last >= 0 && full(); last-- {
			p.listBytes -= len(lesser.Listed[last])
			lesser.Listed = slices.Delete(lesser.Listed, last, last+1)
		}
	}
	if !full() {
		p.listBytes += len(listed)
		g.Listed = append(g.Listed, listed)
	}
	return nil
}

const unbounded = 1<<31 - 1

var errNoRoom = errors.New("no room in the page")

type boundedBuffer struct {
	text strings.Builder
	room int
}

func (b *boundedBuffer) Write(data []byte) (int, error) {
	if b.text.Len()+len(data) > b.room {
		return 0, errNoRoom
	}
	return b.text.Write(data)
}

func (p *page) fragment(name string, data any, room int) (template.HTML, error) {
	buffer := &boundedBuffer{room: room}
	err := p.templates.ExecuteTemplate(&dateKeeper{out: buffer}, name, data)
	return template.HTML(buffer.text.String()), err
}

func (p *page) Close(summary verify.Summary) error { return p.finish(closing{Summary: summary}) }

func (p *page) finish(c closing) error {
	view := pageView{Language: p.Tag, Head: &p.head, Overview: p.overview.sorted(), Skipped: c.Summary.Skipped, Notes: p.language.notes(p.voice, &p.head)}
	view.Provenance = p.provenance()
	view.Changes = p.changes.view(&p.head)
	view.OtherFiles = p.others.views(&p.head)
	view.Skips = p.skippedView(c)
	for _, g := range p.groups {
		view.Files += g.Files
		if g.Files > 0 {
			view.Groups = append(view.Groups, g)
		}
	}
	if view.Files == 1 && view.Skipped == 0 && len(view.Groups[0].Full) == 1 {
		view.Only = &view.Groups[0].Full[0]
		p.folder = "" // A page on one file gives its path whole.
	}
	view.Folder = string(p.folder)
	style := p.styleSheet() + filterRules(view) + sheetRule(view.subject(p.voice))
	hash := sha256.Sum256([]byte(style))
	view.Style = template.CSS(style)
	view.SecurityPolicy = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; style-src 'sha256-" +
		base64.StdEncoding.EncodeToString(hash[:]) + "'"
	return p.templates.ExecuteTemplate(&dateKeeper{out: p.out}, "page", view)
}
