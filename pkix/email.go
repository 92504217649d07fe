package pkix

// EmailAddresses returns those among the certificate's alternative names, and in its subject (RFC 8550, 3).
func (c *Certificate) EmailAddresses() (addresses []string) {
	for _, name := range c.constrainedNames() {
		if name.form == formEmail {
			addresses = append(addresses, name.value)
		}
	}
	return addresses
}
