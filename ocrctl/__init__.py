"""ocrctl corrects OCR against what each field may hold, and says how sure it is.

The names here are the whole public API. They load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ocrctl.core.version import __version__ as __version__

_EXPORTS = {
    "acceptor": ["Acceptor"],
    "builder": ["AcceptorBuilder"],
    "cache": ["cached"],
    "constraint": ["Constraint"],
    "contracts": [
        "Candidate",
        "ErrorModel",
        "GlyphClassifier",
        "GlyphScores",
        "HypothesisBuilder",
        "Postprocessor",
        "Preprocessor",
        "Recognizer",
    ],
    "errors": ["InputError", "MissingDependencyError", "OcrctlError", "PluginError", "ProfileError"],
    "evaluation.compare": ["Comparison", "compare"],
    "evaluation.evaluate": ["Evaluation", "evaluate"],
    "folding": ["fold"],
    "fst.acceptors": ["compile_pattern", "read_fst"],
    "hooks": ["API_VERSION", "Plugin", "hookimpl"],
    "interaction.completer": ["Completer"],
    "joint.table": ["Table"],
    "lattice": ["Lattice"],
    "lessons": ["Lesson", "ModelView", "Sample", "Teacher"],
    "options": ["nested", "ProfilePaths", "PluginOptions", "ProfilePath", "Share"],
    "passages": [
        "Change",
        "Document",
        "DocumentFormat",
        "LearningReviser",
        "Passage",
        "Reviser",
        "Word",
        "apply_changes",
    ],
    "reading": ["Reading"],
    "records": ["Alternative", "Batch", "FieldResult", "Format", "Input", "Layout", "Record", "Result", "Revision"],
    "tables": ["open_text", "read_delimited", "read_json", "read_rows", "read_table", "table_rows"],
    "wordlists": ["read_lexicon"],
    "field": ["Field"],
    "search.composer": ["Composer", "Match", "Matches", "SearchSettings"],
    "search.jit": ["kernel"],
    "profile": ["Profile", "load_profile"],
    "summary": ["Summary", "FieldSummary"],
}
_MODULES = {name: f"core.{module}" for module, names in _EXPORTS.items() for name in names}
_MODULES |= {"train": "training.train", "Training": "training.report", "FieldTraining": "training.report"}
_MODULES |= {"train_model": "teaching.train", "ModelTraining": "teaching.train", "show_model": "teaching.show"}
_MODULES |= {"build_lexicon": "dictionaries.build", "BuiltLexicon": "dictionaries.build"}
_MODULES |= {"triage": "dictionaries.triage", "Rating": "dictionaries.triage"}


if TYPE_CHECKING:
    from ocrctl.core.acceptor import Acceptor as Acceptor
    from ocrctl.core.builder import AcceptorBuilder as AcceptorBuilder
    from ocrctl.core.cache import cached as cached
    from ocrctl.core.constraint import Constraint as Constraint
    from ocrctl.core.contracts import Candidate as Candidate
    from ocrctl.core.contracts import ErrorModel as ErrorModel
    from ocrctl.core.contracts import GlyphClassifier as GlyphClassifier
    from ocrctl.core.contracts import GlyphScores as GlyphScores
    from ocrctl.core.contracts import HypothesisBuilder as HypothesisBuilder
    from ocrctl.core.contracts import Postprocessor as Postprocessor
    from ocrctl.core.contracts import Preprocessor as Preprocessor
    from ocrctl.core.contracts import Recognizer as Recognizer
    from ocrctl.core.errors import InputError as InputError
    from ocrctl.core.errors import MissingDependencyError as MissingDependencyError
    from ocrctl.core.errors import OcrctlError as OcrctlError
    from ocrctl.core.errors import PluginError as PluginError
    from ocrctl.core.errors import ProfileError as ProfileError
    from ocrctl.core.evaluation.compare import Comparison as Comparison
    from ocrctl.core.evaluation.compare import compare as compare
    from ocrctl.core.evaluation.evaluate import Evaluation as Evaluation
    from ocrctl.core.evaluation.evaluate import evaluate as evaluate
    from ocrctl.core.field import Field as Field
    from ocrctl.core.folding import fold as fold
    from ocrctl.core.fst.acceptors import compile_pattern as compile_pattern
    from ocrctl.core.fst.acceptors import read_fst as read_fst
    from ocrctl.core.hooks import API_VERSION as API_VERSION
    from ocrctl.core.hooks import Plugin as Plugin
    from ocrctl.core.hooks import hookimpl as hookimpl
    from ocrctl.core.interaction.completer import Completer as Completer
    from ocrctl.core.joint.table import Table as Table
    from ocrctl.core.lattice import Lattice as Lattice
    from ocrctl.core.lessons import Lesson as Lesson
    from ocrctl.core.lessons import ModelView as ModelView
    from ocrctl.core.lessons import Sample as Sample
    from ocrctl.core.lessons import Teacher as Teacher
    from ocrctl.core.options import PluginOptions as PluginOptions
    from ocrctl.core.options import ProfilePath as ProfilePath
    from ocrctl.core.options import ProfilePaths as ProfilePaths
    from ocrctl.core.options import Share as Share
    from ocrctl.core.options import nested as nested
    from ocrctl.core.passages import Change as Change
    from ocrctl.core.passages import Document as Document
    from ocrctl.core.passages import DocumentFormat as DocumentFormat
    from ocrctl.core.passages import LearningReviser as LearningReviser
    from ocrctl.core.passages import Passage as Passage
    from ocrctl.core.passages import Reviser as Reviser
    from ocrctl.core.passages import Word as Word
    from ocrctl.core.passages import apply_changes as apply_changes
    from ocrctl.core.profile import Profile as Profile
    from ocrctl.core.profile import load_profile as load_profile
    from ocrctl.core.reading import Reading as Reading
    from ocrctl.core.records import Alternative as Alternative
    from ocrctl.core.records import Batch as Batch
    from ocrctl.core.records import FieldResult as FieldResult
    from ocrctl.core.records import Format as Format
    from ocrctl.core.records import Input as Input
    from ocrctl.core.records import Layout as Layout
    from ocrctl.core.records import Record as Record
    from ocrctl.core.records import Result as Result
    from ocrctl.core.records import Revision as Revision
    from ocrctl.core.search.composer import Composer as Composer
    from ocrctl.core.search.composer import Match as Match
    from ocrctl.core.search.composer import Matches as Matches
    from ocrctl.core.search.composer import SearchSettings as SearchSettings
    from ocrctl.core.search.jit import kernel as kernel
    from ocrctl.core.summary import FieldSummary as FieldSummary
    from ocrctl.core.summary import Summary as Summary
    from ocrctl.core.tables import open_text as open_text
    from ocrctl.core.tables import read_delimited as read_delimited
    from ocrctl.core.tables import read_json as read_json
    from ocrctl.core.tables import read_rows as read_rows
    from ocrctl.core.tables import read_table as read_table
    from ocrctl.core.tables import table_rows as table_rows
    from ocrctl.core.wordlists import read_lexicon as read_lexicon
    from ocrctl.dictionaries.build import BuiltLexicon as BuiltLexicon
    from ocrctl.dictionaries.build import build_lexicon as build_lexicon
    from ocrctl.dictionaries.triage import Rating as Rating
    from ocrctl.dictionaries.triage import triage as triage
    from ocrctl.teaching.show import show_model as show_model
    from ocrctl.teaching.train import ModelTraining as ModelTraining
    from ocrctl.teaching.train import train_model as train_model
    from ocrctl.training.report import FieldTraining as FieldTraining
    from ocrctl.training.report import Training as Training
    from ocrctl.training.train import train as train
else:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'ocrctl' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"ocrctl.{_MODULES[name]}"), name)
        return value
