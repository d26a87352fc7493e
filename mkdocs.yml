site_name: ocrctl
site_dir: build/site
use_directory_urls: false
hooks: [scripts/mkdocs_hooks.py]
plugins: [search]
extra_css: [site.css]

theme:
  name: material
  font: false  # load nothing from other sites
  features: [content.code.copy, navigation.footer, navigation.indexes, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - quick-start.md
  - concepts.md
  - profiles.md
  - trusting-the-numbers.md
  - review.md
  - plugin-tutorial.md
  - Guides:
      - guides/index.md
      - guides/installation.md
      - guides/engine-confidences.md
      - guides/countries.md
      - guides/groups-and-checks.md
      - Running text: guides/running-text.md
      - guides/dictionaries.md
      - guides/handwritten-fields.md
      - guides/adding-characters.md
      - guides/scanned-forms.md
      - guides/printed-text.md
      - Cursive handwriting: guides/cursive-handwriting.md
      - guides/preprocessing.md
      - guides/evaluating.md
      - guides/auditing.md
      - guides/training-a-profile.md
      - guides/training-a-recognizer.md
      - guides/running-a-review.md
      - guides/adapting-to-a-batch.md
      - guides/large-batches.md
      - guides/python.md
      - guides/http-api.md
      - guides/autocomplete.md
      - guides/writing-plugins.md
  - Reference:
      - reference/index.md
      - reference/commands.md
      - reference/profile-keys.md
      - reference/field-types.md
      - reference/preprocessors.md
      - reference/recognizers.md
      - reference/hypothesis-builders.md
      - reference/error-models.md
      - reference/constraints.md
      - wfst: reference/wfst.md
      - reference/postprocessors.md
      - File formats: reference/file-formats.md
      - OCR formats: reference/ocr-formats.md
      - reference/format-options.md
      - reference/model-files.md
      - reference/review-reasons.md
      - reference/python-api.md
      - reference/hooks.md
      - reference/toolkit.md
      - reference/benchmarks.md
  - Internals:
      - internals/index.md
      - internals/architecture.md
      - internals/searches.md
      - internals/text-correction.md
      - internals/auto.md
      - internals/line-recognizers.md
      - internals/glyph-recognizers.md
      - Segmentation: internals/segmentation.md
      - internals/page-geometry.md
