extends: default
signatures:
  required: true
revocation:
  max_age: 20000d
