"""The file formats that the importer reads, one module each.

To add a format, add a module to this folder that defines ``FORMAT``. It is found without being listed anywhere.
"""

from .registry import InputFile, WorkbookReader, format_of
