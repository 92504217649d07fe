package keys

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

const uriScheme = "pkcs11:"

// A tokenURI is the parts of RFC 7512 that find a key.
type tokenURI struct {
	module        string
	token, serial string
	slot          *int
	id, object    []byte // nil where not given
}

func isURI(source string) bool { return strings.HasPrefix(strings.ToLower(source), uriScheme) }

// Name returns a key's source as messages show it. Of a URI that leaves out whatever could be a PIN.
func Name(source string) string {
	if at := strings.Index(strings.ToLower(source), "pin-"); isURI(source) && at >= 0 {
		return source[:at] + "..."
	}
	return source
}

func openURI(source string, pin Password) (*Identity, error) {
	uri, err := parseURI(source)
	if err != nil {
		return nil, err
	}
	return openToken(uri, pin)
}

func parseURI(source string) (uri tokenURI, err error) {
	if Name(source) != source {
		return uri, errors.New("a PIN is not taken from the URI; it comes from a prompt, a file or the environment")
	}
	path, query, _ := strings.Cut(source[len(uriScheme):], "?")
	for _, attribute := range append(strings.Split(path, ";"), strings.Split(query, "&")...) {
		name, escaped, _ := strings.Cut(attribute, "=")
		value, err := url.PathUnescape(escaped)
		if err != nil {
			return uri, fmt.Errorf("its %s has a %% with no two hexadecimal digits after it", name)
		}
		switch strings.ToLower(name) {
		case "module-path":
			uri.module = value
		case "token":
			uri.token = value
		case "serial":
			uri.serial = value
		case "slot-id":
			slot, err := strconv.Atoi(value)
			if err != nil {
				return uri, errors.New("its slot-id is not a number")
			}
			uri.slot = &slot
		case "id":
			uri.id = []byte(value)
		case "object":
			uri.object = []byte(value)
		case "", "type", "model", "manufacturer", "library-description", "library-manufacturer", "library-version",
			"slot-description", "slot-manufacturer": // Tools print these; the others say enough.
		default:
			return uri, fmt.Errorf("its attribute %q is not supported", name)
		}
	}
	switch {
	case uri.module == "":
		err = errors.New("it must name the PKCS#11 library, as in ?module-path=/usr/lib/opensc-pkcs11.so")
	case uri.token == "" && uri.serial == "" && uri.slot == nil:
		err = errors.New("it must name a token, by token=, serial= or slot-id=")
	case uri.id == nil && uri.object == nil:
		err = errors.New("it must name a key, by object= or id=")
	}
	return uri, err
}
