"""What every algorithm shares: its names, and a run that either completes or leaves nothing behind."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from ...geostat.errors import CancelledError, InputError
from ...language import tr, translatable
from ..framework import Run
from ..writers import Outputs

ICONS = Path(__file__).parents[2] / "plugin" / "icons"
GROUPS = {
    "data": tr("Data"),
    "explore": tr("Explore"),
    "structure": tr("Structure"),
    "kriging": "Kriging",
    "cokriging": "Cokriging",
    "validation": tr("Validation"),
    "site_model": tr("Site model"),
    "geophysics": tr("Geophysics"),
    "rock_mass": tr("Rock mass"),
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
        return GROUPS[self.groupId()]

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.help_text

    def shortDescription(self) -> str:
        return self.shortHelpString().split(". ")[0].split("\n")[0].rstrip(".") + "."

    def tags(self) -> list[str]:
        """In English, and in the user's language too."""
        words = (translatable("geostatistics borehole cpt"), self.keywords)
        return list(dict.fromkeys(" ".join([*words, *map(tr, words)]).split()))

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
            run.monitor.note(tr("Cancelled. Nothing was written."))
            return {}
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except OSError as error:
            raise QgsProcessingException(
                tr(
                    "A file could not be written: {0}. Free some disk space, or choose another folder.",
                    error.strerror or error,
                )
            ) from None
        except MemoryError:
            raise QgsProcessingException(
                tr("The computer ran out of memory. Use larger cells or fewer samples.")
            ) from None
        finally:
            outputs.discard()
