"""ocrctl corrects OCR against what each field may hold, and says how sure it is.

The names here are the whole public API. They load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ocrctl.core.base.version import __version__ as __version__

_EXPORTS = {
    "core.wfst.acceptor": ["Acceptor"],
    "core.wfst.builder": ["AcceptorBuilder"],
    "core.base.cache": ["cached"],
    "core.wfst.constraint": ["Constraint"],
    "core.contracts.protocols": [
        "Candidate",
        "ErrorModel",
        "GlyphClassifier",
        "GlyphScores",
        "HypothesisBuilder",
        "Postprocessor",
        "Preprocessor",
        "Recognizer",
    ],
    "core.base.errors": ["InputError", "MissingDependencyError", "OcrctlError", "PluginError", "ProfileError"],
    "evaluation.compare": ["Comparison", "compare"],
    "evaluation.evaluate": ["Evaluation", "evaluate"],
    "core.base.folding": ["fold"],
    "core.wfst.compiler.acceptors": ["compile_pattern", "read_fst"],
    "core.host.hooks": ["API_VERSION", "Plugin", "hookimpl"],
    "completion.completer": ["Completer"],
    "core.correction.joint.table": ["Table"],
    "core.contracts.lattice": ["Lattice"],
    "core.contracts.training": ["Lesson", "ModelView", "Sample", "Teacher"],
    "core.contracts.options": ["nested", "ProfilePaths", "PluginOptions", "ProfilePath", "Share"],
    "core.contracts.passages": [
        "Change",
        "Document",
        "DocumentFormat",
        "LearningReviser",
        "Passage",
        "Reviser",
        "Word",
        "apply_changes",
    ],
    "core.contracts.reading": ["Reading"],
    "core.contracts.records": [
        "Alternative",
        "Batch",
        "FieldResult",
        "Format",
        "Input",
        "Layout",
        "Record",
        "Result",
        "Revision",
    ],
    "core.io.tables": ["open_text", "read_delimited", "read_json", "read_rows", "read_table", "table_rows"],
    "core.io.wordlists": ["read_lexicon"],
    "core.correction.field": ["Field"],
    "core.wfst.search.composer": ["Composer", "Match", "Matches", "SearchSettings"],
    "core.wfst.search.jit": ["kernel"],
    "profile": ["Profile", "load_profile"],
    "core.contracts.summary": ["Summary", "FieldSummary"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}
_MODULES |= {
    "train": "training.profiles.train",
    "Training": "training.profiles.report",
    "FieldTraining": "training.profiles.report",
}
_MODULES |= {
    "train_model": "training.models.train",
    "ModelTraining": "training.models.train",
    "show_model": "training.models.show",
}
_MODULES |= {"build_lexicon": "training.lexicons.build", "BuiltLexicon": "training.lexicons.build"}
_MODULES |= {"triage": "training.lexicons.triage", "Rating": "training.lexicons.triage"}


if TYPE_CHECKING:
    from ocrctl.completion.completer import Completer as Completer
    from ocrctl.core.base.cache import cached as cached
    from ocrctl.core.base.errors import InputError as InputError
    from ocrctl.core.base.errors import MissingDependencyError as MissingDependencyError
    from ocrctl.core.base.errors import OcrctlError as OcrctlError
    from ocrctl.core.base.errors import PluginError as PluginError
    from ocrctl.core.base.errors import ProfileError as ProfileError
    from ocrctl.core.base.folding import fold as fold
    from ocrctl.core.contracts.lattice import Lattice as Lattice
    from ocrctl.core.contracts.options import PluginOptions as PluginOptions
    from ocrctl.core.contracts.options import ProfilePath as ProfilePath
    from ocrctl.core.contracts.options import ProfilePaths as ProfilePaths
    from ocrctl.core.contracts.options import Share as Share
    from ocrctl.core.contracts.options import nested as nested
    from ocrctl.core.contracts.passages import Change as Change
    from ocrctl.core.contracts.passages import Document as Document
    from ocrctl.core.contracts.passages import DocumentFormat as DocumentFormat
    from ocrctl.core.contracts.passages import LearningReviser as LearningReviser
    from ocrctl.core.contracts.passages import Passage as Passage
    from ocrctl.core.contracts.passages import Reviser as Reviser
    from ocrctl.core.contracts.passages import Word as Word
    from ocrctl.core.contracts.passages import apply_changes as apply_changes
    from ocrctl.core.contracts.protocols import Candidate as Candidate
    from ocrctl.core.contracts.protocols import ErrorModel as ErrorModel
    from ocrctl.core.contracts.protocols import GlyphClassifier as GlyphClassifier
    from ocrctl.core.contracts.protocols import GlyphScores as GlyphScores
    from ocrctl.core.contracts.protocols import HypothesisBuilder as HypothesisBuilder
    from ocrctl.core.contracts.protocols import Postprocessor as Postprocessor
    from ocrctl.core.contracts.protocols import Preprocessor as Preprocessor
    from ocrctl.core.contracts.protocols import Recognizer as Recognizer
    from ocrctl.core.contracts.reading import Reading as Reading
    from ocrctl.core.contracts.records import Alternative as Alternative
    from ocrctl.core.contracts.records import Batch as Batch
    from ocrctl.core.contracts.records import FieldResult as FieldResult
    from ocrctl.core.contracts.records import Format as Format
    from ocrctl.core.contracts.records import Input as Input
    from ocrctl.core.contracts.records import Layout as Layout
    from ocrctl.core.contracts.records import Record as Record
    from ocrctl.core.contracts.records import Result as Result
    from ocrctl.core.contracts.records import Revision as Revision
    from ocrctl.core.contracts.summary import FieldSummary as FieldSummary
    from ocrctl.core.contracts.summary import Summary as Summary
    from ocrctl.core.contracts.training import Lesson as Lesson
    from ocrctl.core.contracts.training import ModelView as ModelView
    from ocrctl.core.contracts.training import Sample as Sample
    from ocrctl.core.contracts.training import Teacher as Teacher
    from ocrctl.core.correction.field import Field as Field
    from ocrctl.core.correction.joint.table import Table as Table
    from ocrctl.core.host.hooks import API_VERSION as API_VERSION
    from ocrctl.core.host.hooks import Plugin as Plugin
    from ocrctl.core.host.hooks import hookimpl as hookimpl
    from ocrctl.core.io.tables import open_text as open_text
    from ocrctl.core.io.tables import read_delimited as read_delimited
    from ocrctl.core.io.tables import read_json as read_json
    from ocrctl.core.io.tables import read_rows as read_rows
    from ocrctl.core.io.tables import read_table as read_table
    from ocrctl.core.io.tables import table_rows as table_rows
    from ocrctl.core.io.wordlists import read_lexicon as read_lexicon
    from ocrctl.core.wfst.acceptor import Acceptor as Acceptor
    from ocrctl.core.wfst.builder import AcceptorBuilder as AcceptorBuilder
    from ocrctl.core.wfst.compiler.acceptors import compile_pattern as compile_pattern
    from ocrctl.core.wfst.compiler.acceptors import read_fst as read_fst
    from ocrctl.core.wfst.constraint import Constraint as Constraint
    from ocrctl.core.wfst.search.composer import Composer as Composer
    from ocrctl.core.wfst.search.composer import Match as Match
    from ocrctl.core.wfst.search.composer import Matches as Matches
    from ocrctl.core.wfst.search.composer import SearchSettings as SearchSettings
    from ocrctl.core.wfst.search.jit import kernel as kernel
    from ocrctl.evaluation.compare import Comparison as Comparison
    from ocrctl.evaluation.compare import compare as compare
    from ocrctl.evaluation.evaluate import Evaluation as Evaluation
    from ocrctl.evaluation.evaluate import evaluate as evaluate
    from ocrctl.profile import Profile as Profile
    from ocrctl.profile import load_profile as load_profile
    from ocrctl.training.lexicons.build import BuiltLexicon as BuiltLexicon
    from ocrctl.training.lexicons.build import build_lexicon as build_lexicon
    from ocrctl.training.lexicons.triage import Rating as Rating
    from ocrctl.training.lexicons.triage import triage as triage
    from ocrctl.training.models.show import show_model as show_model
    from ocrctl.training.models.train import ModelTraining as ModelTraining
    from ocrctl.training.models.train import train_model as train_model
    from ocrctl.training.profiles.report import FieldTraining as FieldTraining
    from ocrctl.training.profiles.report import Training as Training
    from ocrctl.training.profiles.train import train as train
else:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'ocrctl' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"ocrctl.{_MODULES[name]}"), name)
        return value
