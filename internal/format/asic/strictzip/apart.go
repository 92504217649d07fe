package strictzip

// Apart returns an Archive on the same bytes, with no entries and no faults of its own yet. Its Read
// takes a's entries, so that several goroutines can each read one.
func (a *Archive) Apart() *Archive { return &Archive{in: a.in, size: a.size, noted: map[Fault]bool{}} }

// EndsByDescriptor reports whether only a data descriptor tells a streaming reader where the entry ends.
func (e *Entry) EndsByDescriptor() bool { return e.unsized }
