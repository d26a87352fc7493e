"""Correct OCR output against what each field may hold, with a confidence for every value.

Start with `load_profile`, which returns a `Profile`. Plugin authors start with `Plugin` and `hookimpl`.
Each name is imported on first use, so `import ocrctl` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ocrctl.core.base.version import __version__ as __version__

_EXPORTS = {
    "completion.completer": ["Completer"],
    "core.base.cache": ["cached"],
    "core.base.errors": ["InputError", "MissingDependencyError", "OcrctlError", "PluginError", "ProfileError"],
    "core.base.folding": ["fold"],
    "core.contracts.countries": ["Countries"],
    "core.contracts.lattice": ["Lattice"],
    "core.contracts.options": ["PluginOptions", "ProfilePath", "ProfilePaths", "Share", "nested"],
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
    "core.contracts.protocols": [
        "Candidate",
        "ErrorModel",
        "GlyphClassifier",
        "GlyphScores",
        "HypothesisBuilder",
        "Image",
        "Postprocessor",
        "Preprocessor",
        "Recognizer",
    ],
    "core.contracts.reading": ["Reading", "Slot"],
    "core.contracts.records": [
        "Alternative",
        "Batch",
        "Corners",
        "FieldResult",
        "Format",
        "Input",
        "Layout",
        "Place",
        "Record",
        "Result",
        "Revision",
        "SourceImage",
        "Status",
    ],
    "core.contracts.summary": ["AuditSummary", "FieldSummary", "Summary"],
    "core.contracts.training": ["Lesson", "ModelView", "Sample", "Teacher", "Trainer", "TrainingData"],
    "core.correction.field": ["Field"],
    "core.correction.joint.table": ["Table"],
    "core.host.hooks": ["API_VERSION", "Plugin", "hookimpl"],
    "core.io.tables": ["open_text", "read_delimited", "read_json", "read_rows", "read_table", "table_rows"],
    "core.io.wordlists": ["read_lexicon"],
    "core.wfst.acceptor": ["Acceptor"],
    "core.wfst.builder": ["AcceptorBuilder"],
    "core.wfst.compiler.acceptors": ["compile_pattern", "read_fst"],
    "core.wfst.constraint": ["Constraint"],
    "core.wfst.ngram": ["CharacterNgram"],
    "core.wfst.search.composer": ["Composer", "Match", "Matches", "SearchSettings"],
    "core.wfst.search.jit": ["kernel"],
    "evaluation.compare": ["Answer", "Comparison", "Disagreement", "Strategy", "compare"],
    "evaluation.differences": ["Difference"],
    "evaluation.evaluate": ["Evaluation", "evaluate"],
    "evaluation.scores": ["Accuracy", "Bin", "Confusion", "Level", "Rate", "Scores"],
    "evaluation.statistics": ["Estimate"],
    "profile": ["Profile", "load_profile"],
    "training.lexicons.build": ["BuiltLexicon", "build_lexicon"],
    "training.lexicons.triage": ["Rating", "triage"],
    "training.models.show": ["show_model"],
    "training.models.train": ["ModelTraining", "train_model"],
    "training.profiles.report": ["FieldTraining", "Training"],
    "training.profiles.train": ["train"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    from ocrctl.completion.completer import Completer as Completer
    from ocrctl.core.base.cache import cached as cached
    from ocrctl.core.base.errors import InputError as InputError
    from ocrctl.core.base.errors import MissingDependencyError as MissingDependencyError
    from ocrctl.core.base.errors import OcrctlError as OcrctlError
    from ocrctl.core.base.errors import PluginError as PluginError
    from ocrctl.core.base.errors import ProfileError as ProfileError
    from ocrctl.core.base.folding import fold as fold
    from ocrctl.core.contracts.countries import Countries as Countries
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
    from ocrctl.core.contracts.protocols import Image as Image
    from ocrctl.core.contracts.protocols import Postprocessor as Postprocessor
    from ocrctl.core.contracts.protocols import Preprocessor as Preprocessor
    from ocrctl.core.contracts.protocols import Recognizer as Recognizer
    from ocrctl.core.contracts.reading import Reading as Reading
    from ocrctl.core.contracts.reading import Slot as Slot
    from ocrctl.core.contracts.records import Alternative as Alternative
    from ocrctl.core.contracts.records import Batch as Batch
    from ocrctl.core.contracts.records import Corners as Corners
    from ocrctl.core.contracts.records import FieldResult as FieldResult
    from ocrctl.core.contracts.records import Format as Format
    from ocrctl.core.contracts.records import Input as Input
    from ocrctl.core.contracts.records import Layout as Layout
    from ocrctl.core.contracts.records import Place as Place
    from ocrctl.core.contracts.records import Record as Record
    from ocrctl.core.contracts.records import Result as Result
    from ocrctl.core.contracts.records import Revision as Revision
    from ocrctl.core.contracts.records import SourceImage as SourceImage
    from ocrctl.core.contracts.records import Status as Status
    from ocrctl.core.contracts.summary import AuditSummary as AuditSummary
    from ocrctl.core.contracts.summary import FieldSummary as FieldSummary
    from ocrctl.core.contracts.summary import Summary as Summary
    from ocrctl.core.contracts.training import Lesson as Lesson
    from ocrctl.core.contracts.training import ModelView as ModelView
    from ocrctl.core.contracts.training import Sample as Sample
    from ocrctl.core.contracts.training import Teacher as Teacher
    from ocrctl.core.contracts.training import Trainer as Trainer
    from ocrctl.core.contracts.training import TrainingData as TrainingData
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
    from ocrctl.core.wfst.ngram import CharacterNgram as CharacterNgram
    from ocrctl.core.wfst.search.composer import Composer as Composer
    from ocrctl.core.wfst.search.composer import Match as Match
    from ocrctl.core.wfst.search.composer import Matches as Matches
    from ocrctl.core.wfst.search.composer import SearchSettings as SearchSettings
    from ocrctl.core.wfst.search.jit import kernel as kernel
    from ocrctl.evaluation.compare import Answer as Answer
    from ocrctl.evaluation.compare import Comparison as Comparison
    from ocrctl.evaluation.compare import Disagreement as Disagreement
    from ocrctl.evaluation.compare import Strategy as Strategy
    from ocrctl.evaluation.compare import compare as compare
    from ocrctl.evaluation.differences import Difference as Difference
    from ocrctl.evaluation.evaluate import Evaluation as Evaluation
    from ocrctl.evaluation.evaluate import evaluate as evaluate
    from ocrctl.evaluation.scores import Accuracy as Accuracy
    from ocrctl.evaluation.scores import Bin as Bin
    from ocrctl.evaluation.scores import Confusion as Confusion
    from ocrctl.evaluation.scores import Level as Level
    from ocrctl.evaluation.scores import Rate as Rate
    from ocrctl.evaluation.scores import Scores as Scores
    from ocrctl.evaluation.statistics import Estimate as Estimate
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
