# The effective rules of the policy "default".
# Levels: require (no pass without it), warn, ignore.
extends: default
signatures:
  must_pass: all                   # all, or any: one passed signature forgives indeterminate ones
  min_level: CMS                   # CMS, B-B, B-T, B-LT, B-LTA, or BES, EPES, T, C, X, XL, A
  min_qualification: none          # none, advanced-qualified-certificate or qualified; needs a trusted list
paths:
  initial_policies: []             # acceptable certificate policies where one is required; empty: any
  require_explicit_policy: false   # the signer's path must be valid for an acceptable policy
  inhibit_policy_mapping: false    # CAs may not map one policy to another
  inhibit_any_policy: false        # anyPolicy in a certificate matches nothing
revocation:
  signer: require                  # a fresh status for the signer
  chain: require                   # a fresh status for each CA below the anchor
  after_signing: ignore            # the signer's status was issued at or after the best signature time
  timestamps: warn                 # a fresh status for each timestamp authority and its CAs
timestamps:
  intact: require                  # no timestamp is unreadable, forged or over other data
  trusted: warn                    # require: at least one trusted timestamp covers the signature
  qualified: ignore                # at least one qualified timestamp covers the signature; needs a trusted list
signing_time:
  plausible: warn                  # the claimed time fits the certificate and the timestamps
  tolerance: 5m                    # how far the claimed time may lie after a proven one
algorithms:
  level: require                   # no level lifts the sunsets of md5 and rsa<1024
  sunsets:                         # a date, or never; a key size stands for sizes below it
    dsa<1900: 2015-12-01
    dsa<3000: 2029-01-01
    ecdsa<224: 2012-08-01
    ecdsa<256: 2021-10-01
    md5: 2004-08-01
    ripemd160: 2014-08-01
    rsa<1024: 2010-08-01
    rsa<1900: 2019-10-01
    rsa<3000: 2029-01-01
    sha1: 2012-08-01
    sha224: 2029-01-01
