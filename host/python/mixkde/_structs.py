"""The structs of the C headers."""

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int32,
    c_int64,
    c_size_t,
    c_uint64,
    c_void_p,
)
from typing import Any

Progress = CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)
Doubles = POINTER(c_double)
Integers = POINTER(c_int32)
Texts = POINTER(c_char_p)


def _fields(*runs: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(name, kind) for names, kind in runs for name in names.split()]


class Error(Structure):
    _fields_ = _fields(("message", c_char * 1024))


class Options(Structure):
    _fields_ = _fields(
        ("size", c_size_t),
        ("backend threads", c_int32),
        ("seed", c_uint64),
        ("progress", Progress),
        ("progress_user team", c_void_p),
        ("method groups standardize tree attach refine restarts neighbours", c_int32),
        ("width", c_double),
        ("rule kernel", c_int32),
        ("bandwidth", c_double),
        ("grid", c_int64),
        ("range_low range_high bounds_low bounds_high tolerance bands", c_double),
        ("resamples", c_int64),
        ("memberships metric estimator log", c_int32),
        ("adjust", c_double),
        ("checkpoint", c_char_p),
        ("wording keep_rows unbounded", c_int32),
    )


class Choice(Structure):
    _fields_ = _fields(("bandwidth", c_double), ("rule", c_char_p), ("warning", c_char * 512))


class Matrix(Structure):
    _fields_ = _fields(("values", c_void_p), ("stride", c_int64), ("type", c_int))


class Record(Structure):
    _fields_ = _fields(
        ("code", c_char_p),
        ("severity group", c_int32),
        ("subject option", c_char_p),
        ("figure_count", c_int32),
        ("figures", c_double * 3),
        ("text", c_char_p),
    )


class Data(Structure):
    _fields_ = _fields(
        ("size", c_size_t),
        ("rows", c_int64),
        ("x y", c_void_p),
        ("x_columns y_columns", c_int32),
        ("x_names y_names", Texts),
        ("labels", c_void_p),
        ("label_names", Texts),
        ("truth", c_void_p),
        ("warnings", Texts),
        ("warning_count x_by_position table_columns", c_int32),
        ("x_categories", POINTER(Texts)),
        ("weights events", c_void_p),
        ("event_columns", c_int32),
        ("x_matrix", Matrix),
        ("truth_names", Texts),
        ("notices", POINTER(Record)),
        ("notice_count", c_int32),
        ("counts", c_void_p),
        ("missing", c_char_p),
    )


class Group(Structure):
    _fields_ = _fields(
        ("size", c_int64),
        ("weight weight_se", c_double),
        ("label", c_char_p),
        ("stability", c_double),
        ("traits", c_char_p),
        ("certainty doubtful", c_double),
    )


class Profile(Structure):
    _fields_ = _fields(
        ("name", c_char_p),
        ("column groups", c_int32),
        ("separation", c_double),
        ("mean sd", Doubles),
        ("category_count", c_int32),
        ("categories", Texts),
        ("shares", Doubles),
        ("commonest", Integers),
    )


class Bytes(Structure):
    _fields_ = _fields(("start", c_void_p), ("size", c_size_t))


class Density(Structure):
    _fields_ = _fields(
        ("size", c_int64),
        ("bandwidth", c_double),
        ("rule", c_char_p),
        ("mean sd", c_double),
        ("quantiles", c_double * 5),
        ("grid", c_int64),
        ("t density lower upper", Doubles),
        ("mean_se zero_share beyond", c_double),
        ("steps", c_int64),
        ("step_t survival", Doubles),
        ("bounds_low bounds_high restricted_to", c_double),
    )


class Pair(Structure):
    _fields_ = _fields(
        ("response first second", c_int32), ("difference distance superiority", c_double * 3), ("horizon", c_double)
    )


class Candidate(Structure):
    _fields_ = _fields(("method", c_char_p), ("groups", c_int32), ("score", c_double))


class Fitted(Structure):
    _fields_ = _fields(
        ("rows n rows_dropped unassigned", c_int64),
        ("groups responses", c_int32),
        ("method backend reason", c_char_p),
        ("labels", Integers),
        ("memberships linkage", Doubles),
        ("tree_weight radius gap misclassification", c_double),
        ("longest_count", c_int32),
        ("longest_edges", Doubles),
        ("candidate_count evidence_count", c_int32),
        ("candidates evidence", POINTER(Candidate)),
        ("warning_count", c_int32),
        ("warnings", Texts),
        ("estimator estimator_reason", c_char_p),
        ("includes_clustering_error comparison_count checkpointed profile_count chosen_candidate truth_count", c_int32),
        ("truth_names", Texts),
        ("truth_table", POINTER(c_int64)),
        ("digest_count", c_int32),
        ("digest", Texts),
        ("model_needs_rows notice_count merged_count", c_int32),
        ("notices merged", POINTER(Record)),
    )


class ModelInfo(Structure):
    _fields_ = _fields(
        ("result", POINTER(Fitted)),
        ("x_columns x_by_position", c_int32),
        ("x_names y_names", Texts),
        ("rows_held", c_int64),
        ("x_categories", POINTER(Texts)),
    )
