package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/keys"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/sign"
)

// keyFlags say who signs, and what they claim.
type keyFlags struct {
	sources, certificates []string
	passwords             secretFlags
	pss                   bool
	claims                sign.Claims

	loaded []*keys.Identity
}

func (f *keyFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.sources, "key", nil, "the private key: PEM, DER or PKCS#12 in a `FILE`, or a pkcs11: URI (repeatable: all sign side by side)")
	flags.StringArrayVar(&f.certificates, "cert", nil, "the signer's certificate and its chain in a `FILE`, unless they are with the key (repeatable)")
	f.passwords.register(cmd, "password", "the key's password or PIN")
	flags.BoolVar(&f.pss, "pss", false, "sign with RSASSA-PSS where the key is RSA")
	flags.StringVar(&f.claims.Comment, "comment", "", "`TEXT` that is signed with the file")
	flags.StringVar(&f.claims.UnsignedComment, "unsigned-comment", "", "`TEXT` that is not signed, so that anyone can change it")
	flags.StringVar(&f.claims.Commitment, "commitment", "", "what the signature stands for: a `TYPE` such as proof-of-origin or proof-of-approval")
	_ = cmd.RegisterFlagCompletionFunc("commitment", cobra.FixedCompletions(slices.Sorted(maps.Values(oid.Commitments)), cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
}

func (f *keyFlags) close() {
	for _, id := range f.loaded {
		id.Close()
	}
}

// load adds the keys to the options. The caller closes them, even after a failure.
func (f *keyFlags) load(cmd *cobra.Command, options *sign.Options) error {
	if len(f.sources) == 0 {
		return fmt.Errorf("%s needs a --key (see %s --help)", cmd.Name(), cmd.CommandPath())
	}
	if err := f.passwords.check(len(f.sources)); err != nil {
		return err
	}
	for i, source := range f.sources {
		certificates := f.certificates
		if len(certificates) == len(f.sources) {
			certificates = slices.Concat(certificates[i:], certificates[:i]) // Its own is likeliest, but any may fit.
		}
		request := keys.Request{Source: source, CertificateFiles: certificates}
		request.Password = func() (string, error) { return f.passwords.read(cmd, i, keys.Name(source)) }
		if f.passwords.given() == 0 {
			request.PINPad = func() { tell(cmd, "enter the PIN for "+keys.Name(source)+" on the reader") }
		}
		id, err := request.Load()
		if _, several := errors.AsType[*keys.AmbiguousError](err); several {
			return fmt.Errorf("%w (--cert with one signer's certificate chooses)", err)
		} else if err != nil {
			return err
		}
		f.loaded = append(f.loaded, id)
		options.Keys = append(options.Keys, sign.Key{Signer: id.Key, Certificate: id.Certificate, Chain: id.Others})
	}
	return nil
}

// secretFlags say where passwords are. None is ever an argument, which other users of a machine can see.
type secretFlags struct {
	name             string
	files, variables []string
}

func (f *secretFlags) register(cmd *cobra.Command, name, what string) {
	f.name = name
	cmd.Flags().StringArrayVar(&f.files, name+"-file", nil, "read "+what+" from the first line of `FILE`, not from a prompt")
	cmd.Flags().StringArrayVar(&f.variables, name+"-env", nil, "read "+what+" from the environment variable `NAME`")
}

func (f *secretFlags) given() int { return len(f.files) + len(f.variables) }

// check allows one password for all, or one for each.
func (f *secretFlags) check(users int) error {
	switch {
	case len(f.files) > 0 && len(f.variables) > 0:
		return fmt.Errorf("--%[1]s-file and --%[1]s-env do not go together", f.name)
	case f.given() > 1 && f.given() != users:
		return fmt.Errorf("there are %d passwords for %d that could use one; give one for all, or one for each", f.given(), users)
	}
	return nil
}

// read returns the password with the given number. Its errors do not repeat a flag's value, which
// may be the password itself by mistake.
func (f *secretFlags) read(cmd *cobra.Command, i int, owner string) (string, error) {
	i = min(i, f.given()-1)
	switch {
	case len(f.files) > 0:
		data, err := files.Read(f.files[i], limits.PasswordBytes)
		if err != nil {
			return "", fmt.Errorf("the file named by --%s-file cannot be read: %w", f.name, errors.Unwrap(err))
		}
		line, _, _ := strings.Cut(string(armor.Text(data)), "\n")
		return strings.TrimSuffix(line, "\r"), nil
	case len(f.variables) > 0:
		if secret := os.Getenv(f.variables[i]); secret != "" {
			return secret, nil
		}
		return "", fmt.Errorf("the variable named by --%s-env is empty or not set", f.name)
	case !isTerminal(cmd.ErrOrStderr()):
		return "", fmt.Errorf("it needs a password, and there is no terminal to ask on; --%[1]s-file or --%[1]s-env gives one", f.name)
	}
	return keys.Prompt(cmd.Context(), cmd.ErrOrStderr(), "Password or PIN for "+plaintext.Line(owner)+": ")
}

// inputs returns the files that the flags name, which no output may replace.
func (s *signCommand) inputs() []string {
	paths := slices.Concat(s.trust.inputs(), s.authority.inputs(), []string{s.job.Content})
	if s.keys != nil {
		paths = slices.Concat(paths, s.keys.sources, s.keys.certificates, s.keys.passwords.files)
	}
	return paths
}
