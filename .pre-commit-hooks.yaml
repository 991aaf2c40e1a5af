# For https://pre-commit.com. It sets unstaged edits aside as a patch, which would not apply to a rewritten
# source, so the annotating hook runs with sidecar storage only.
- id: xmltm-git
  name: xmltm-git
  description: Keep the xml:tm memory of staged documents up to date (sidecar storage).
  entry: xmltm-git hook pre-commit --keep-sources
  language: node
  pass_filenames: false
  always_run: true
  require_serial: true
