"""Reading the files of a site investigation into tables of collars, samples and strata.

``reading`` leads the way. A module of ``formats`` turns each file into parts, or into sheets, which ``tables`` and
``table_kinds`` turn into parts. ``assembly`` joins the parts into ``Boreholes``, and ``checks`` looks those over.
"""

from .boreholes import Boreholes
from .cells import read_numbers
from .desurvey import is_negative_downward, offsets_along
from .headers import find_roles, key_of
from .parts import CrsFacts, Findings, Part, Row, Settings, Sheet
from .reading import MOST_BYTES, import_boreholes, read_boreholes
from .sample_files import read_samples
from .sheets import role_score, text_sheet
