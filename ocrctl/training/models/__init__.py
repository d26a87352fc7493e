"""Making a recognizer's model from labelled images, and looking inside one."""
