overlay: 1.1.0
info:
  title: Audit every write
  version: 1.0.0
actions:
  - target: $.paths.*.post
    update:
      x-middleware: [audit]
