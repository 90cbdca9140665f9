extends: [[spectral:oas, off]]
rules:
  info-contact: warn
  team-summary:
    severity: error
    message: A summary ends without a full stop.
    given: $.paths.*.*.summary
    then: { function: pattern, functionOptions: { notMatch: '\.$' } }
