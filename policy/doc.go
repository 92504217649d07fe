// Package policy holds the validation rules as data, and the engine that applies them to the facts
// that pkix, cades and tsa state. It is the only place where a verdict is made.
//
// The engine follows ETSI EN 319 102-1, clause 5. Every rule that depends on time takes one form:
// some object must be proven to have existed before a deadline, such as a certificate's end, a
// revocation, a status's next update or an algorithm's sunset. The validation time is such a proof
// for everything; timestamps add earlier ones. Since each proof itself lasts only until a deadline,
// the same walk also yields the date before which a signature must be renewed.
//
// Most programs need only [Load] from here, and the result types; package verify drives the [Engine].
package policy
