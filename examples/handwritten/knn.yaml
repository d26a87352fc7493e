extends: forms
defaults:
  recognizer: knn
