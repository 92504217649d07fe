package listload

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// A collection is the lists of a folder, a pack or a store. A national list in it may be bad,
// and is then left out. Its list of lists may not, since an earlier issue would take its place unseen.
type collection struct {
	title    string
	isStore  bool
	issues   []*candidate // the lists of lists
	national []liststore.File
}

func (l *loader) openCollection(title string, files []liststore.File) (*collection, error) {
	c := &collection{title: title}
	for _, file := range files {
		if !file.OfLists {
			c.national = append(c.national, file)
			continue
		}
		issue, err := l.open(file, l.Signers)
		if err == nil && !issue.List.IsListOfLists() {
			err = errNotOfLists
		}
		if err != nil {
			return nil, fmt.Errorf("trusted list %s: %w", file.Name, err)
		}
		c.issues = append(c.issues, issue)
	}
	return c, nil
}

func (l *loader) openStore() (*collection, error) {
	files := l.Store.Files()
	c, err := l.openCollection("the EU trust store in "+l.Store.Folder, files)
	lost := func(file liststore.File) bool { return file.Territory == "EU" && !file.OfLists }
	if err == nil && (len(c.issues) == 0 || slices.ContainsFunc(files, lost)) {
		err = errors.New("its list of lists is lost")
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%s): %w", liststore.ErrDamaged, l.Store.Folder, err)
	}
	c.isStore = true
	for _, issue := range c.issues {
		issue.stored = true
	}
	return c, nil
}

// loadCollection verifies the national lists, once the current lists of lists are known.
func (l *loader) loadCollection(c *collection, parents []*trustlist.List, named []Loaded) ([]Loaded, error) {
	for _, issue := range c.issues {
		isEarlier := func(parent *trustlist.List) bool {
			return sameSeries(parent, issue.List) && issue.List.Sequence < parent.Sequence
		}
		if !issue.vouched && !slices.ContainsFunc(parents, isEarlier) {
			return nil, fmt.Errorf("%s: %w", issue.Source, issue.refusal(nil))
		}
	}
	national := make([]Loaded, len(c.national))
	atOnce := runtime.GOMAXPROCS(0)
	if c.isStore {
		atOnce = 1 // With their caches these take little time, and in turn they take less memory and CPU time.
	}
	inParallel(atOnce, len(national), func(i int) {
		file := c.national[i]
		c.national[i] = liststore.File{} // Its bytes need not outlive its turn.
		opened, err := l.openNational(file, parents)
		if err != nil {
			national[i] = missing(file.Name, file.Territory, err)
			return
		}
		national[i] = opened.Loaded
	})
	lists := append(vouched(c.issues), national...)
	if len(lists) > 0 && !slices.ContainsFunc(lists, func(loaded Loaded) bool { return loaded.List != nil }) {
		return nil, fmt.Errorf("no list in it verifies: %w", lists[0].Problem)
	}
	if c.isStore {
		lists = append(lists, l.missingFromStore(parents, slices.Concat(named, lists))...)
	}
	return lists, nil
}

// openNational verifies a list with the signers that the parents name for its territory, or that the user names.
// Where the signature is intact but by another signer, it returns the list with the error.
func (l *loader) openNational(file liststore.File, parents []*trustlist.List) (*candidate, error) {
	signers := slices.Clone(l.Signers)
	for _, p := range nationalPointers(parents) {
		if p.Territory == file.Territory {
			signers = append(signers, p.Signers...)
		}
	}
	c, err := l.open(file, signers)
	switch {
	case err != nil:
		return nil, err
	case c.List.IsListOfLists():
		return nil, misnamed(c.List)
	case slices.Contains(l.Signers, c.List.Signer) || slices.ContainsFunc(parents, c.vouchBy):
		return c, nil
	}
	c.vouched = false
	return c, cmp.Or(c.unnamed, misnamed(c.List))
}

// missingFromStore goes by the signed pointers, so that no list can be taken out of a store unseen.
func (l *loader) missingFromStore(parents []*trustlist.List, held []Loaded) (lacking []Loaded) {
	for _, p := range nationalPointers(parents) {
		if !isEU(p.parent) || isAccountedFor(p.Pointer, slices.Concat(held, lacking)) {
			continue
		}
		cause := msg.StoreListAbsent
		for _, entry := range l.Store.Lists {
			if entry.Territory == p.Territory && entry.SHA256 == "" {
				cause = cmp.Or(entry.Note, cause)
			}
		}
		lacking = append(lacking, missing(p.URL, p.Territory, msg.Error(cause)))
	}
	return lacking
}

// inParallel calls do for each number below count.
func inParallel(atOnce, count int, do func(i int)) {
	const mostAtOnce = 8 // A large list takes tens of megabytes while it is read.
	slots := make(chan struct{}, min(atOnce, mostAtOnce))
	var running sync.WaitGroup
	for i := range count {
		slots <- struct{}{}
		running.Go(func() {
			do(i)
			<-slots
		})
	}
	running.Wait()
}
