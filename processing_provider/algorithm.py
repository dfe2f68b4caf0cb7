"""What every algorithm shares: its names, and a run that either completes or leaves nothing behind."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from ..geostat.errors import CancelledError, InputError
from .outputs import Outputs
from .run import Run

ICONS = Path(__file__).parents[1] / "plugin" / "icons"
_GROUPS = {
    "data": "Data",
    "explore": "Explore",
    "structure": "Structure",
    "kriging": "Kriging",
    "cokriging": "Cokriging",
    "validation": "Validation",
    "site_model": "Site model",
    "geophysics": "Geophysics",
    "rock_mass": "Rock mass",
}


def icon_of(name: str) -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


class Algorithm(QgsProcessingAlgorithm):
    """The id is the name of the subclass's file, and the group that of its folder."""

    title: str
    help_text: str
    keywords = ""

    def declare(self) -> Iterable[Any]:
        """The parameters and plain outputs, in the order of the dialog."""
        raise NotImplementedError

    def execute(self, run: Run, outputs: Outputs) -> None:
        raise NotImplementedError

    def implied_outputs(self, run: Run) -> Iterable[str]:
        """Outputs that the parameters call for, and that are made even if they were not asked for."""
        return ()

    def name(self) -> str:
        return type(self).__module__.split(".")[-1]

    def groupId(self) -> str:
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return _GROUPS[self.groupId()]

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.help_text

    def shortDescription(self) -> str:
        return self.shortHelpString().split(". ")[0].split("\n")[0].rstrip(".") + "."

    def tags(self) -> list[str]:
        return ["geostatistics", "borehole", "cpt", *self.keywords.split()]

    def icon(self) -> QIcon:
        return icon_of(self.groupId())

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.groupId()}.svg")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for item in self.declare():
            (self.addParameter if hasattr(item, "flags") else self.addOutput)(item)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        run = Run(self, parameters, context, feedback or QgsProcessingFeedback())
        outputs = Outputs(run)
        try:
            outputs.check_destinations()
            self.execute(run, outputs)
            return outputs.commit()
        except CancelledError:
            run.monitor.note("Cancelled. Nothing was written.")
            return {}
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except OSError as error:
            raise QgsProcessingException(
                f"A file could not be written: {error.strerror or error}. Free some disk space, or choose another "
                "folder."
            ) from None
        except MemoryError:
            raise QgsProcessingException("The computer ran out of memory. Use larger cells or fewer samples.") from None
        finally:
            outputs.discard()
