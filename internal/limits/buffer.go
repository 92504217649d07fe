package limits

// A Buffer gathers bytes of which up to Expected have been declared. It grows only as they arrive,
// in steps so long that little is copied and little is left behind.
type Buffer struct {
	Bytes    []byte
	Expected int
}

// Write never fails.
func (b *Buffer) Write(p []byte) (int, error) {
	const step = 16
	if needed := len(b.Bytes) + len(p); needed > cap(b.Bytes) {
		b.Bytes = append(make([]byte, 0, max(needed, min(step*needed, b.Expected))), b.Bytes...)
	}
	b.Bytes = append(b.Bytes, p...)
	return len(p), nil
}
