package baseline

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

// A move says where the files below a root of the baseline lie in this run.
type move struct {
	from verify.Root
	to   string
}

// A sample is earlier paths, spread evenly over a report of any length.
type sample struct {
	paths       []string
	seen, level int
}

func (s *sample) add(path string) {
	const most = 512
	if s.seen%(1<<s.level) == 0 {
		s.paths = append(s.paths, path)
	}
	s.seen++
	if len(s.paths) < most {
		return
	}
	for i := range most / 2 {
		s.paths[i] = s.paths[2*i]
	}
	s.paths = s.paths[:most/2]
	s.level++
}

// A placing finds the earlier roots among the present ones.
type placing struct {
	scope            walk.Scope
	earlier, present []verify.Root
	sample           []string
	exists           func(path string) bool
}

// moves leaves a root where it is if this run names it, or something above or below it. Any other
// goes to a present root that no earlier one accounts for, if one fits.
func (p placing) moves() (moves []move, leftOut []string) {
	free := slices.DeleteFunc(slices.Clone(p.present), func(now verify.Root) bool {
		return slices.ContainsFunc(p.earlier, func(then verify.Root) bool { return p.stays(then, now) })
	})
	var options []option
	for i, then := range p.earlier {
		if slices.ContainsFunc(p.present, func(now verify.Root) bool { return p.stays(then, now) }) {
			moves = append(moves, move{from: then, to: then.Path})
		} else {
			options = append(options, p.options(i, free)...)
		}
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Or(b.found-a.found, a.rank-b.rank) })
	for _, o := range options {
		if !slices.ContainsFunc(moves, func(m move) bool { return m.from == o.from || p.clash(m, o.move) }) {
			moves = append(moves, o.move)
		}
	}
	for _, then := range p.earlier {
		if !slices.ContainsFunc(moves, func(m move) bool { return m.from == then }) {
			leftOut = append(leftOut, then.Path)
		}
	}
	return moves, leftOut
}

// clash keeps two roots from one place, where the files of one would hide the loss of the other's.
// The mounts of an earlier run's shards do belong in one place.
func (p placing) clash(a, b move) bool {
	return a.to == b.to && len(p.present) > 1 && filepath.Base(a.from.Path) != filepath.Base(b.from.Path)
}

// An option is a move that may be the right one.
type option struct {
	move
	found int // how many of the sampled files are there
	rank  int // by the names alone, from the likeliest
}

// stays does not go by ".", which overlaps with any relative path, and may have been another folder.
func (p placing) stays(then, now verify.Root) bool {
	return then.Path == now.Path || then.Path != "." && now.Path != "." && p.overlap(then.Path, now.Path)
}

func (p placing) overlap(a, b string) bool {
	_, below := walk.Below(p.scope.Absolute(a), p.scope.Absolute(b))
	_, above := walk.Below(p.scope.Absolute(b), p.scope.Absolute(a))
	return below || above
}

// options returns the places that the names suggest for a root, and those where some of its files are.
func (p placing) options(index int, free []verify.Root) (options []option) {
	then := p.earlier[index]
	namesake := func(a verify.Root) func(verify.Root) bool {
		return func(b verify.Root) bool { return filepath.Base(a.Path) == filepath.Base(b.Path) }
	}
	fitting := slices.DeleteFunc(slices.Clone(free), func(now verify.Root) bool { return !namesake(then)(now) })
	if len(fitting) == 0 {
		fitting = slices.DeleteFunc(slices.Clone(free), func(now verify.Root) bool { return slices.ContainsFunc(p.earlier, namesake(now)) })
	}
	var places []string
	if slices.ContainsFunc(p.present, func(now verify.Root) bool { return p.overlap(then.Path, now.Path) }) {
		places = append(places, then.Path)
	}
	if len(p.earlier) == len(p.present) && slices.Contains(fitting, p.present[index]) {
		places = append(places, p.present[index].Path)
	} else if len(fitting) == 1 && namesake(then)(fitting[0]) {
		places = append(places, fitting[0].Path)
	}
	byName := len(places)
	for _, now := range fitting {
		places = append(places, placesAround(then.Path, now.Path)...)
	}
	for rank, place := range places {
		found := p.count(then.Path, place)
		if found > 0 || rank < byName {
			options = append(options, option{move: move{from: then, to: place}, found: found, rank: rank})
		}
	}
	return options
}

// placesAround returns where an earlier root lies if the present one is the same folder, one above it, or one below it.
func placesAround(then, now string) []string {
	places := []string{now}
	for rest := ""; then != filepath.Dir(then); then = filepath.Dir(then) {
		rest = filepath.Join(filepath.Base(then), rest)
		places = append(places, filepath.Join(now, rest))
	}
	for now != filepath.Dir(now) {
		now = filepath.Dir(now)
		places = append(places, now)
	}
	return places
}

// count is the number of sampled files that are there, and below a present root, after a move.
func (p placing) count(from, to string) (found int) {
	for _, path := range p.sample {
		rest, inside := walk.Below(from, path)
		if !inside {
			continue
		}
		moved := p.scope.Absolute(filepath.Join(to, rest))
		named := func(now verify.Root) bool {
			_, below := walk.Below(p.scope.Absolute(now.Path), moved)
			return below
		}
		if slices.ContainsFunc(p.present, named) && p.exists(moved) {
			found++
		}
	}
	return found
}
