//go:build pkcs11

package keys

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/miekg/pkcs11"
)

// A session is the only one with its token, and is read-only: some tokens allow no more.
type session struct {
	library  *library
	slot     uint
	handle   pkcs11.SessionHandle
	info     pkcs11.TokenInfo
	loggedIn bool
	refusal  error // set once a PIN is refused, so that none is tried again
}

func openToken(uri tokenURI, request Request) (*store, error) {
	tokens.Lock()
	defer tokens.Unlock()
	l, err := openLibrary(uri)
	if err != nil {
		return nil, err
	}
	found, err := l.find(uri, request)
	if err != nil {
		l.close()
		return nil, err
	}
	found.release = sync.OnceFunc(func() {
		tokens.Lock()
		defer tokens.Unlock()
		l.close()
	})
	return found, nil
}

func (l *library) find(uri tokenURI, request Request) (*store, error) {
	slot, err := l.findSlot(uri.token)
	if err != nil {
		return nil, err
	}
	s, err := l.session(slot)
	if err != nil {
		return nil, fmt.Errorf("the token cannot be opened: %w", err)
	}
	pin := s.pinSource(request)
	if !s.loggedIn && s.info.Flags&pkcs11.CKF_LOGIN_REQUIRED != 0 {
		if err := s.login(pkcs11.CKU_USER, pin); err != nil {
			return nil, err
		}
		s.loggedIn = true
	}
	return s.findKeys(uri, pin)
}

func (l *library) session(slot uint) (*session, error) {
	if s := l.sessions[slot]; s != nil {
		return s, nil
	}
	info, err := l.GetTokenInfo(slot)
	if err != nil {
		return nil, err
	}
	handle, err := l.OpenSession(slot, pkcs11.CKF_SERIAL_SESSION)
	if err != nil {
		return nil, err
	}
	l.sessions[slot] = &session{library: l, slot: slot, handle: handle, info: info}
	return l.sessions[slot], nil
}

// pinSource gives the empty PIN for a PIN pad, which the binding passes as NULL (PKCS#11 2.40, 5.6).
func (s *session) pinSource(request Request) Password {
	if request.PINPad != nil && s.info.Flags&pkcs11.CKF_PROTECTED_AUTHENTICATION_PATH != 0 {
		return func() (string, error) {
			request.PINPad()
			return "", nil
		}
	}
	return sync.OnceValues(func() (string, error) {
		pin, err := request.Password()
		if err == nil && pin == "" {
			return "", errors.New("the PIN is empty, and was not tried")
		}
		return pin, err
	})
}

// login takes every failure for a refusal, since libraries differ in how they report a wrong PIN.
func (s *session) login(user uint, source Password) error {
	if s.refusal != nil {
		return s.refusal
	}
	pin, err := source()
	if err != nil {
		return err
	}
	err = s.library.Login(s.handle, user, pin)
	if err == nil || errors.Is(err, pkcs11.Error(pkcs11.CKR_USER_ALREADY_LOGGED_IN)) {
		return nil
	}
	return s.refuse(err)
}

func (s *session) refuse(cause error) error {
	after, _ := s.library.GetTokenInfo(s.slot) // Without it the error says less.
	s.refusal = &PINError{
		Token:   s.info.Label,
		Locked:  after.Flags&pkcs11.CKF_USER_PIN_LOCKED != 0,
		LastTry: after.Flags&pkcs11.CKF_USER_PIN_FINAL_TRY != 0,
		Cause:   cause,
	}
	return s.refusal
}

func (s *session) findKeys(uri tokenURI, pin Password) (*store, error) {
	var names []*pkcs11.Attribute
	if uri.id != nil {
		names = append(names, pkcs11.NewAttribute(pkcs11.CKA_ID, uri.id))
	}
	if uri.object != nil {
		names = append(names, pkcs11.NewAttribute(pkcs11.CKA_LABEL, uri.object))
	}
	objects, err := s.objects(pkcs11.CKO_PRIVATE_KEY, names...)
	if err != nil {
		return nil, err
	} else if len(objects) == 0 {
		return nil, errors.New("the token has no such key")
	}
	found := &store{}
	for _, object := range objects {
		if err := s.addKey(found, object, pin); err != nil {
			return nil, err
		}
	}
	if len(found.keys) == 0 {
		return nil, errors.New("it is not an RSA key or an ECDSA key on a NIST curve, or the token has neither its public key nor its certificate")
	}
	return found, nil
}

func (s *session) addKey(found *store, object pkcs11.ObjectHandle, pin Password) error {
	// A certificate and a public key have their private key's CKA_ID, but often another label.
	link := pkcs11.NewAttribute(pkcs11.CKA_ID, s.attribute(object, pkcs11.CKA_ID))
	if len(link.Value) == 0 {
		link = pkcs11.NewAttribute(pkcs11.CKA_LABEL, s.attribute(object, pkcs11.CKA_LABEL))
	}
	certificates, errCertificates := s.objects(pkcs11.CKO_CERTIFICATE, link)
	publicKeys, errPublicKeys := s.objects(pkcs11.CKO_PUBLIC_KEY, link)
	if err := errors.Join(errCertificates, errPublicKeys); err != nil {
		return err
	}
	var own store
	for _, certificate := range certificates {
		_ = own.addCertificate(s.attribute(certificate, pkcs11.CKA_VALUE)) // One that cannot be read can be given as a file.
	}
	found.certificates = append(found.certificates, own.certificates...)
	key := &tokenKey{session: s, object: object, public: s.publicKey(append([]pkcs11.ObjectHandle{object}, publicKeys...), own.certificates)}
	if key.public == nil {
		found.unusable++
		return nil
	}
	if slices.ContainsFunc(s.attribute(object, pkcs11.CKA_ALWAYS_AUTHENTICATE), func(b byte) bool { return b != 0 }) {
		key.pin = pin
	}
	found.keys = append(found.keys, key)
	return nil
}

func (s *session) objects(class uint, template ...*pkcs11.Attribute) (all []pkcs11.ObjectHandle, err error) {
	const batch = 64
	if err := s.library.FindObjectsInit(s.handle, append(template, pkcs11.NewAttribute(pkcs11.CKA_CLASS, class))); err != nil {
		return nil, fmt.Errorf("the token cannot be searched: %w", err)
	}
	for {
		some, _, err := s.library.FindObjects(s.handle, batch)
		if err != nil || len(some) == 0 {
			return all, errors.Join(err, s.library.FindObjectsFinal(s.handle))
		}
		all = append(all, some...)
	}
}

// attribute returns nil for one that the object lacks or hides.
func (s *session) attribute(object pkcs11.ObjectHandle, kind uint) []byte {
	values, err := s.library.GetAttributeValue(s.handle, object, []*pkcs11.Attribute{pkcs11.NewAttribute(kind, nil)})
	if err != nil {
		return nil
	}
	return values[0].Value
}
