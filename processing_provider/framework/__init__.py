"""What every algorithm stands on: declaring parameters, and reading their values in a run."""

from . import declarations
from .cluster import cluster_executor
from .declarations import MODEL_FILES
from .qgis_objects import crs_text, features_of
from .run import DRAWING, FITTING, READING, WRITING, Run, UndeclaredParameterError, fitting_seconds, is_null
