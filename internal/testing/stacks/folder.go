package stacks

import (
	"slices"
	"strings"
)

// A Folder holds one file, and any sidecars.
type Folder struct {
	Files map[string]Artefact
	// Honest is true where the true signer and the authority alone made it, and gave its files their usual names.
	Honest bool

	names []string // in the order added
}

// sidecarExtensions are those of formats that may lie beside a file, with some that may not.
var sidecarExtensions = []string{
	".p7s", ".p7m", ".tsr", ".tst", ".ers", ".ers", ".ers", ".tsd", ".sig", ".cms", ".pkcs7", ".csig", ".m7m", ".asice", ".P7S",
}

// Folder returns the next folder.
func (w *World) Folder() Folder {
	w.honest = w.oneIn(8)
	w.forgery = pick(w, w.forgeries...)
	w.made = nil
	folder := Folder{Files: map[string]Artefact{}, Honest: w.honest}
	fill := pick(w, w.fillAtRandom, w.fillWithMixedStack, w.fillWithMixedStack, w.fillWithBorrowedSidecar, w.fillWithBorrowedSidecar)
	if w.honest {
		fill = w.fillAtRandom
	}
	fill(&folder)
	return folder
}

func (w *World) fillAtRandom(folder *Folder) {
	document := pick(w, w.documents...)
	if w.cheats(2) {
		document = w.forgery
	}
	depth := w.chance.IntN(deepest + 1)
	folder.add("x", w.stack(document, depth))
	sidecars := w.chance.IntN(3)
	if depth == 0 {
		sidecars++
	}
	for range sidecars {
		owner := pick(w, folder.names[0], pick(w, folder.names...))
		switch {
		case w.cheats(4):
			w.addSidecar(folder, owner, w.mixedStack())
		case w.cheats(3):
			w.addSidecar(folder, owner, w.stack(folder.Files[owner], 1+w.chance.IntN(deepest)))
		default:
			w.addSidecar(folder, owner, w.apply(detached, folder.Files[owner]))
		}
	}
}

// fillWithMixedStack makes one file, which may have a sidecar over any of its layers.
func (w *World) fillWithMixedStack(folder *Folder) {
	folder.add("x", w.mixedStack())
	if w.oneIn(4) {
		w.addSidecar(folder, folder.names[0], w.apply(detached, pick(w, w.made...)))
	}
}

// fillWithBorrowedSidecar lays something true beside a forged file, with or without that file mixed into it.
func (w *World) fillWithBorrowedSidecar(folder *Folder) {
	if signed := w.stack(w.forgery, pick(w, 0, 0, 1)); signed.Forged {
		w.forgery = signed
	}
	folder.add("x", w.forgery)
	if w.oneIn(4) {
		w.addSidecar(folder, folder.names[0], w.apply(detached, w.forgery))
	}
	owner := pick(w, folder.names...)
	if w.oneIn(3) {
		w.addSidecar(folder, owner, w.trueStack(pick(w, 0, 1, 1, 1, 2, deepest)))
	} else {
		w.addSidecar(folder, owner, w.mixedStack())
	}
}

// addSidecar names a sidecar in the long spelling, or a stranger in any spelling and with any extension.
func (w *World) addSidecar(folder *Folder, owner string, a Artefact) {
	if w.cheats(5) {
		owner = owner[:strings.LastIndexByte(owner, '.')]
	}
	if w.cheats(2) || !slices.Contains(sidecarExtensions, a.extension) {
		a.extension = pick(w, sidecarExtensions...)
	}
	folder.add(owner, a)
}

// add leaves out a file whose name is taken, in any letter case.
func (f *Folder) add(stem string, a Artefact) {
	name := stem + a.extension
	if !slices.ContainsFunc(f.names, func(taken string) bool { return strings.EqualFold(taken, name) }) {
		f.Files[name] = a
		f.names = append(f.names, name)
	}
}
