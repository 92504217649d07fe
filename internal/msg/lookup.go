package msg

// argumentsOf returns the arguments of the first Text within t that has the code.
func argumentsOf(t Text, wanted Code) (arguments []argument, found bool) {
	code, arguments := t.unpack()
	if e := catalogue[code]; code == wanted && e != nil && e.accepts(arguments) {
		return arguments, true
	}
	for _, a := range arguments {
		for inner := range a.texts() {
			if arguments, found := argumentsOf(inner, wanted); found {
				return arguments, true
			}
		}
	}
	return nil, false
}

// LackSameIssuer reports whether two findings are both about one issuer that is neither at hand nor trusted.
// It serves to say that cause once, and decides no verdict.
func LackSameIssuer(a, b Text) bool {
	code := PathIssuerAbsent("", "").Code()
	ofA, inA := argumentsOf(a, code)
	ofB, inB := argumentsOf(b, code)
	return inA && inB && ofA[0] == ofB[0]
}

// MissedObject returns which data object, counted from 1, a finding says that an evidence record does not cover.
// It is 0 for any other finding.
func MissedObject(t Text) int {
	if arguments, found := argumentsOf(t, ERSMissesObject(0).Code()); found {
		return int(arguments[0].number())
	}
	if Mentions(t, ERSMissesData.Code()) {
		return 1
	}
	return 0
}
