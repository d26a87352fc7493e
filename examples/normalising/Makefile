# Puigcerver's experiment: the same hmm with no normalisation, with the main body found by rule, and with it learned.
#
#     make LINES=path/to/lines
#
# LINES holds train.csv, dev.csv and test.csv, which name images of lines, and train.truth.csv and so on beside them.
LINES ?= $(or $(OCRCTL_DATA),../../../shared/data)/handwriting/lines
WORDS ?= fr
OCRCTL ?= ocrctl

none := --set 'preprocessors=[]'
rule := --set body=rule
learned := --set body=learned

.PHONY: compare models
compare: models
	$(OCRCTL) compare $(LINES)/test.csv --truth $(LINES)/test.truth.csv --jobs 0 \
		--profile none.yaml --profile rule.yaml --profile learned.yaml --html build/report.html

models: build/none.npz build/rule.npz build/learned.npz

build/%.npz:
	$(OCRCTL) model train hmm $(LINES)/train.csv --held-out $(LINES)/dev.csv --set language=$(WORDS) $($*) -o $@ --resume
