PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo compare test lint docs

# Corrects the made-up forms in examples/, as another engine read them and as handwriting, and shows each value before and after.
demo: .venv/installed
	$(BIN)/ocrctl correct examples/forms.csv --profile forms --to jsonl -o build/demo.jsonl
	@$(BIN)/python examples/show_changes.py build/demo.jsonl
	@echo
	$(BIN)/ocrctl correct examples/handwritten/forms.csv --profile forms --to jsonl -o build/handwritten.jsonl
	@$(BIN)/python examples/show_changes.py build/handwritten.jsonl --all

# Compares the three recognizers on those handwritten forms.
compare: .venv/installed
	cd examples/handwritten && ../../$(BIN)/ocrctl compare forms.csv --truth forms.truth.csv \
		--profile cnn.yaml --profile eam.yaml --profile knn.yaml --html ../../build/recognizers.html

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Builds the manual in build/site. A dead link or anchor fails it.
docs: .venv/installed
	$(BIN)/mkdocs build --strict

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ocrctl needs Python 3.11 or later: make PYTHON=...")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/python -m compileall -q ocrctl
	touch $@
