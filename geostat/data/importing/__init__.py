"""Reading the files of a site investigation into tables of collars, samples and strata."""

from .assembly import Boreholes, assemble, stated_crs
from .checks import check_boreholes
from .desurvey import offsets_along
from .headers import find_roles, key_of
from .parts import Findings, Settings
from .reading import MOST_BYTES, read_files
from .sample_files import read_samples
from .sheets import Sheet
