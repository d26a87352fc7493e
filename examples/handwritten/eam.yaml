extends: forms
defaults:
  recognizer: eam
