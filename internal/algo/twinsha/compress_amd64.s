//go:build !purego

#include "textflag.h"

// The first hash has its words a, b, e, f in X1 and c, d, g, h in X2, and the latest 16 words of its
// schedule in X3 to X6. The second has the same in X7, X8 and X9 to X12. DX points at the round constants.

// LOAD reads a block into four registers (FIPS 180-4, 6.2.2, step 1, for t below 16).
#define LOAD(block, w0, w1, w2, w3) \
	MOVOU  (block), w0;   \
	MOVOU  16(block), w1; \
	MOVOU  32(block), w2; \
	MOVOU  48(block), w3; \
	PSHUFB X14, w0;       \
	PSHUFB X14, w1;       \
	PSHUFB X14, w2;       \
	PSHUFB X14, w3;       \
	ADDQ   $64, block

// ROUNDS does four rounds of one hash (step 3). SHA256RNDS2 takes its words from X0.
#define ROUNDS(at, abef, cdgh, w) \
	MOVOU       at(DX), X0;     \
	PADDL       w, X0;          \
	SHA256RNDS2 X0, abef, cdgh; \
	PSHUFD      $0x0e, X0, X0;  \
	SHA256RNDS2 X0, cdgh, abef

// SCHEDULE replaces the oldest four words, w0, by those that come 16 later (step 1).
#define SCHEDULE(w0, w1, w2, w3) \
	SHA256MSG1 w1, w0;      \
	MOVO       w3, X13;     \
	PALIGNR    $4, w2, X13; \
	PADDL      X13, w0;     \
	SHA256MSG2 w3, w0

// ADD adds the words from before the block, and keeps the sums (step 4).
#define ADD(words, abef, cdgh) \
	MOVOU (words), X13;   \
	PADDL X13, abef;      \
	MOVOU 16(words), X13; \
	PADDL X13, cdgh;      \
	MOVOU abef, (words);  \
	MOVOU cdgh, 16(words)

#define BOTH(at, first, second) \
	ROUNDS(at, X1, X2, first); \
	ROUNDS(at, X7, X8, second)

// func compress(a, b *[8]uint32, p, q *byte, blocks int)
TEXT ·compress(SB), NOSPLIT, $0-40
	MOVQ  a+0(FP), AX
	MOVQ  b+8(FP), BX
	MOVQ  p+16(FP), SI
	MOVQ  q+24(FP), DI
	MOVQ  blocks+32(FP), CX
	MOVOU ·bigEndian(SB), X14
	MOVOU (AX), X1
	MOVOU 16(AX), X2
	MOVOU (BX), X7
	MOVOU 16(BX), X8

block:
	LOAD(SI, X3, X4, X5, X6)
	LOAD(DI, X9, X10, X11, X12)
	LEAQ ·roundConstants(SB), DX
	MOVQ $3, R8

sixteen:
	BOTH(0, X3, X9)
	SCHEDULE(X3, X4, X5, X6)
	SCHEDULE(X9, X10, X11, X12)
	BOTH(16, X4, X10)
	SCHEDULE(X4, X5, X6, X3)
	SCHEDULE(X10, X11, X12, X9)
	BOTH(32, X5, X11)
	SCHEDULE(X5, X6, X3, X4)
	SCHEDULE(X11, X12, X9, X10)
	BOTH(48, X6, X12)
	SCHEDULE(X6, X3, X4, X5)
	SCHEDULE(X12, X9, X10, X11)
	ADDQ $64, DX
	DECQ R8
	JNZ  sixteen

	// The last 16 rounds need no further words.
	BOTH(0, X3, X9)
	BOTH(16, X4, X10)
	BOTH(32, X5, X11)
	BOTH(48, X6, X12)
	ADD(AX, X1, X2)
	ADD(BX, X7, X8)
	DECQ CX
	JNZ  block
	RET

// func hasSHA() bool
TEXT ·hasSHA(SB), NOSPLIT, $0-1
	MOVL  $7, AX
	XORL  CX, CX
	CPUID
	BTL   $29, BX
	SETCS ret+0(FP)
	RET
