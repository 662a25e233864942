# An edit can break a file that imports the edited one, and so can new data or a deletion.
# So the hook checks the whole folder at every commit.
- id: fpcl-check
  name: fpcl check
  description: Checks every .fpcl file below a folder. It needs fpcl on the PATH.
  language: system
  entry: fpcl check
  args: [.]
  pass_filenames: false
  always_run: true
