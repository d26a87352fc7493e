extends: forms
defaults:
  recognizer: cnn
