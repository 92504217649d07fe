package policy

import (
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// judgeSenders compares a mail's From with the signer's certificate (RFC 8550, 3). The header is not signed,
// and the verdict is about the signer, so a difference only warns.
func judgeSenders(results *checkResults, senders []string, c *pkix.Certificate) {
	if len(senders) == 0 || c == nil {
		return
	}
	addresses := c.EmailAddresses()
	isOther := func(sender string) bool {
		return !slices.ContainsFunc(addresses, func(address string) bool { return isSameAddress(address, sender) })
	}
	other := slices.IndexFunc(senders, isOther)
	switch {
	case other < 0:
		results.pass(CheckSender, msg.MailSenderFits(senders[0]))
	case len(addresses) == 0:
		results.warn(CheckSender, msg.MailSenderUncertified(senders[other], c.String()))
	default:
		results.warn(CheckSender, msg.MailSenderDiffers(senders[other], c.String()))
	}
}

// isSameAddress ignores the case of ASCII letters alone. Those that Unicode folds to them are longer.
func isSameAddress(a, b string) bool { return len(a) == len(b) && strings.EqualFold(a, b) }
