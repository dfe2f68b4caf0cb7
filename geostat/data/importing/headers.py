"""What a column's name means, in English and Spanish."""

from __future__ import annotations

import re
import unicodedata

from .. import is_length
from .parts import Settings

ROLE_NAMES = {
    "hole_id": "holeid hole holename holeno borehole boreholeid boreholename bh bhid boring boringid "
    "sounding soundingid cpt cptid locaid location locationid testid well wellid sondeo idsondeo sondaje pozo "
    "perforacion barreno id name nombre point punto filename",
    "x": "x easting east eastings utmx xutm utme coordx xcoord este coordenadax longitude lon long longitud e",
    "y": "y northing north northings utmy yutm utmn coordy ycoord norte coordenaday latitude lat latitud n",
    "ground_elevation": "groundelevation groundlevel ground gl collarelevation collarz collarrl surfaceelevation "
    "brocal cotabrocal elevacionbrocal cotaterreno cotadelterreno cotaboca",
    "total_depth": "totaldepth finaldepth maxdepth holedepth eoh profundidadtotal profundidadfinal",
    "depth": "depth sampledepth testdepth measureddepth md profundidad prof at",
    "elevation": "elevation elev level rl reducedlevel altitude cota elevacion altitud nivel",
    "z": "z coordz zcoord",
    "top": "top from depthfrom fromdepth topdepth depthtop desde de profundidaddesde profundidadinicial techo cima",
    "base": "base to bottom depthto todepth basedepth depthbase bottomdepth hasta a profundidadhasta muro piso",
    "unit": "unit stratum strata layer formation lithology litho geology soiltype soil unidad estrato capa formacion "
    "litologia suelo material",
    "description": "description desc descripcion",
    "legend": "legend code symbol uscs sucs leyenda codigo clave simbolo",
    "azimuth": "azimuth azi bearing azimut acimut rumbo",
    "dip": "dip plunge inclination incl inclinationup buzamiento inclinacion",
}
# Earlier names of a role win. Single letters, which also mean void ratio or blow count, come last.
_ROLES = {name: (role, rank) for role, names in ROLE_NAMES.items() for rank, name in enumerate(names.split())}
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_UNIT = re.compile(r"(.*?\S)\s*(?:[(\[]([^()\[\]]*)[)\]]|,\s*(\S+))\s*")


def name_and_unit(cell: str) -> tuple[str, str]:
    """Split a heading such as "qc (MPa)", "qc [MPa]" or "Depth, m:" into its name and its unit."""
    text = " ".join(cell.translate(_FULL_WIDTH).split()).strip("#: ")[:200]
    match = _UNIT.fullmatch(text)
    return (match[1], (match[2] or match[3] or "").strip()) if match else (text, "")


def key_of(name: str) -> str:
    """Reduce a name to what is compared: no case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).lower())


def find_roles(cells: list[str], settings: Settings) -> dict[str, tuple[int, str]]:
    """Recognise the columns of a header. For each role, such as "depth", give its position and any unit in its name."""
    chosen = {key_of(name_and_unit(name)[0]): role for role, name in settings.columns.items()}
    found = []
    for position, cell in enumerate(cells):
        name, unit = name_and_unit(cell)
        stem, _, suffix = name.replace(" ", "_").rpartition("_")
        key = key_of(name)
        if key in chosen:
            found.append((-1, position, chosen[key], suffix if not unit and is_length(suffix) else unit))
            continue
        if key not in _ROLES and (is_length(suffix) or suffix.lower() == "deg"):
            key, unit = key_of(stem), suffix
        if key in _ROLES:
            found.append((_ROLES[key][1], position, _ROLES[key][0], unit))
    roles: dict[str, tuple[int, str]] = {}
    for _, position, role, unit in sorted(found):
        roles.setdefault(role, (position, unit))
    letters = [
        role
        for role in ("x", "y")
        if role in roles and key_of(name_and_unit(cells[roles[role][0]])[0]) in ("e", "n", "a")
    ]
    # Beside a coordinate with a full name, an E or an N is a property.
    if len(letters) == 1 and not settings.columns.keys() & {"x", "y"}:
        del roles[letters[0]]
    for pair in ({"x", "y"}, {"top", "base"}):
        if not pair <= roles.keys():
            roles = {role: column for role, column in roles.items() if role not in pair}
    return roles
