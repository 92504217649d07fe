// Package policy holds the validation rules as data, and the engine that applies them to the facts
// that pkix, cades and tsa state. It is the only place where a verdict is made.
//
// The engine follows ETSI EN 319 102-1, clause 5. Every rule that depends on time takes one form:
// some object must be proven to have existed before a deadline, such as a certificate's end, a
// revocation, a status's next update or an algorithm's sunset. The validation time is such a proof
// for everything; timestamps add earlier ones. Since each proof itself lasts only until a deadline,
// the same walk also yields the date before which a signature must be renewed.
//
// The clauses of that standard, and the functions that apply them:
//
//	5.2.2    format checking                            judgeFormat
//	5.2.3    identification of the signing certificate  judgeSigner, judgeUnbound
//	5.2.4    validation context initialization          validationContext
//	5.2.5    revocation freshness checker               freshUntil, judgeAfterSigning
//	5.2.6    X.509 certificate validation               judgeChain, judgeStatus, maySign
//	5.2.7    cryptographic verification                 judgeDigest, judgeValue
//	5.2.8    signature acceptance validation            judgeClaims, judgeAlgorithms
//	5.3      basic signatures                           judgeSigner
//	5.4      time-stamp validation                      judgeToken
//	5.5      signatures with time                       judgeTimestamps, judgeValidity, judgeRevocation
//	5.6.2.1  past certificate validation                judgeLinks
//	5.6.2.2  validation time sliding                    judgeSource, meets
//	5.6.2.3  extraction of proofs of existence          extractProofs, record, proofsOf
//	5.6.2.4  past signature validation                  judgeValidity, judgeRevocation, judgeAlgorithms
//	5.6.3    long-term availability and integrity       judgeAssertions, judgeTokens, judgeSignature
//
// Most programs need only [Load] from here, and the result types; package verify drives the [Engine].
package policy
