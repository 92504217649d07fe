// Package cover says what is over what. It alone hashes a file's content, and it answers one
// question: which signatures and time assertions are over all of the file, and by what steps?
//
// A reader of a format only claims. It splits its bytes into parts, and writes each part's bytes to
// it. It states the signatures and tokens that it found, and the part that each says it is over.
// Where all that a viewer would show of a part lies in one smaller part, it states that step.
//
// [File.Check] then hashes what is still needed and tests the claims. The steps form one path down from the
// file, and [File.Chain] returns that path as far as a claim, or nothing. Package policy passes no file
// without such a chain. Whatever is not on the path, such as one attachment among several, has none.
//
// Read kind.go first. It lists every kind of step, and what each leaves unsigned.
package cover
