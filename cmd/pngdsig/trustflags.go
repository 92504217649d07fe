package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// trustFlags say what is trusted and where evidence comes from, for every command that validates.
type trustFlags struct {
	options verify.Options
	network verify.Network
	eu      bool
	online  bool
	policy  string
	at      string
}

func (f *trustFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	o := &f.options
	flags.StringArrayVar(&o.Trust, "trust", nil, "trust anchors for signers and timestamps: a file or folder at `PATH` (repeatable)")
	flags.StringArrayVar(&o.TSATrust, "tsa-trust", nil, "anchors for timestamp authorities only, at `PATH` (repeatable)")
	flags.BoolVar(&o.SystemTrust, "system-trust", false, "also trust the operating system's roots")
	flags.BoolVar(&f.eu, "trust-eu", false, "trust the EU's lists that \"pngdsig trust update\" keeps; --online updates them daily")
	flags.StringArrayVar(&o.TrustedLists, "trusted-list", nil, "a trusted list, a list of lists, or a folder or pack of them, at `PATH-or-URL` (repeatable)")
	flags.StringArrayVar(&o.ListSigners, "trusted-list-signer", nil, "certificates that may sign a trusted list, at `PATH` (repeatable)")
	flags.StringArrayVar(&o.Evidence, "evidence", nil, "further certificates, CRLs and OCSP responses at `PATH`; not trusted (repeatable)")
	flags.StringVar(&f.policy, "policy", "default", "default, strict, qualified, legacy, or a YAML or JSON file: `NAME-or-FILE`")
	flags.BoolVar(&f.online, "online", false, "fetch missing issuers, OCSP responses and CRLs")
	flags.BoolVar(&f.network.AllowPrivate, "allow-private-network", false, "let URLs in certificates reach loopback, private and link-local addresses")
	flags.StringVar(&f.network.SaveEvidence, "save-evidence", "", "keep all that is fetched in `DIR`, to repeat the run offline with --evidence and --at")
	_ = cmd.RegisterFlagCompletionFunc("policy", completePolicy) // The flag exists.
}

// registerForVerdicts adds the flags that only make sense where the verdict is the result.
func (f *trustFlags) registerForVerdicts(cmd *cobra.Command) {
	f.register(cmd)
	cmd.Flags().StringVar(&f.at, "at", "", "validate as if it were `TIME`: RFC 3339, or a date meaning 00:00 UTC (default now)")
	cmd.Flags().StringArrayVar(&f.options.Signers, "signer", nil, "demand a passed signature by this `CERT-or-SHA256` (repeatable: by any of them)")
}

// verifyOptions checks the flags. The files that they name are read by verify.New.
func (f *trustFlags) verifyOptions() (options verify.Options, err error) {
	options = f.options
	options.TrustStore, err = f.store()
	if err != nil {
		return options, err
	}
	if f.online {
		options.Network = &f.network
	} else if f.network.SaveEvidence != "" {
		return options, errors.New("--save-evidence keeps what is fetched, and so needs --online")
	}
	if f.at != "" {
		options.Time, err = policy.ParseTime(f.at)
		if err != nil {
			return options, fmt.Errorf("--at: %w", err)
		}
	}
	options.Policy, err = policy.Load(f.policy)
	return options, err
}

// store returns the folder of the trust store, if that is trusted.
func (f *trustFlags) store() (string, error) {
	if !f.eu {
		return "", nil
	}
	return liststore.DefaultFolder()
}

// trustsSigners reports whether any anchor for signers is named.
func (f *trustFlags) trustsSigners() bool {
	return len(f.options.Trust)+len(f.options.TrustedLists) > 0 || f.options.SystemTrust || f.eu
}

// inputs returns the paths that the flags name, which no output may replace.
func (f *trustFlags) inputs() []string {
	o := f.options
	paths := slices.Concat(o.Trust, o.TSATrust, o.TrustedLists, o.ListSigners, o.Signers, o.Evidence, []string{f.policy})
	if folder, _ := f.store(); folder != "" { // verifyOptions reports the error.
		paths = append(paths, liststore.IndexPath(folder))
	}
	return paths
}

// repeat adds the flags that trust the same offline.
func (f *trustFlags) repeat(words *commandLine) {
	o := f.options
	words.add("--trust", o.Trust...)
	words.add("--tsa-trust", o.TSATrust...)
	words.addIf("--system-trust", o.SystemTrust)
	words.addIf("--trust-eu", f.eu)
	words.add("--trusted-list", o.TrustedLists...)
	words.add("--trusted-list-signer", o.ListSigners...)
	words.add("--signer", o.Signers...)
	words.add("--evidence", o.Evidence...)
	words.add("--evidence", f.network.SaveEvidence)
	if f.policy != "default" {
		words.add("--policy", f.policy)
	}
}

// notes are what a report must say of the flags.
func (f *trustFlags) notes() []msg.Text {
	if f.online && f.network.SaveEvidence == "" {
		return []msg.Text{msg.RunFetchedNotKept}
	}
	return nil
}
