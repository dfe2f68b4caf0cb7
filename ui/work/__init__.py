"""What the panel computes, and the tasks that run it off the window's thread."""

from . import computations
from .guessing import likely_fields, likely_layer
from .inputs import PanelInputs
from .tasks import Tasks
