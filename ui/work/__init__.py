"""What the panel computes, and the tasks that run it off the window's thread."""

from . import computations
from .guessing import likely_fields, likely_layer
from .inputs import PanelInputs
from .tasks import Tasks
from .wording import certainty_in_words, choices_in_words, estimate_in_words
