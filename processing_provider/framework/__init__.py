"""What every algorithm stands on: declaring parameters, and reading their values in a run."""

from . import declarations
from .cluster import cluster_executor
from .declarations import MODEL_FILES
from .qgis_objects import crs_text, features_of
from .run import DRAWING_SECONDS, FITTING_SECONDS, READING_SECONDS, WRITING_SECONDS, Run, fitting_seconds, is_null
