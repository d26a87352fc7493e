"""Train a recognizer's model on labelled images, and describe a model file."""
