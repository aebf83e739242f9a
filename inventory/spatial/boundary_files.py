"""Opening a boundary file: which of its layers, and in which encoding."""

import io
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Literal, NamedTuple
from urllib.parse import quote

from inventory.errors import Findings, InputError
from inventory.tables.files.paths import readable
from inventory.tables.files.text import check_file, decode, read_bytes
from inventory.tables.source import Section
from inventory.words import listing, suggest

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

AREAS = ("Polygon", "MultiPolygon", "GeometryCollection")
_JSON = (".geojson", ".json")
_SUFFIXES = (".shp", ".gpkg", ".gdb", ".fgb", *_JSON)
_BYTES = "ISO-8859-1"  # one letter for each byte, so the bytes can be had back
# Byte 29 of a .dbf file names its code page, but programs write these whatever the text is in.
_CODE_PAGE_AT, _NO_CODE_PAGE = 29, (b"\x00", b"\x57")


class BoundaryFile(Section):
    file: Path
    field: str = "region"
    name_field: str | None = None
    layer: str | None = None
    encoding: str | None = None
    names: Literal["china", "world"] | None = None


class Features(NamedTuple):
    frame: "GeoDataFrame"
    rivals: dict[str, "GeoDataFrame"]  # other layers that have the key's field
    hint: str  # what was assumed, and the setting that says otherwise


class _Layer(NamedTuple):
    member: str  # of a zip, or "" for the file itself
    name: str

    @property
    def title(self) -> str:
        return str(PurePosixPath(self.member).with_name(self.name)) if self.member else self.name


def read_features(source: BoundaryFile, findings: Findings) -> Features:
    path = source.file
    if not path.is_dir():
        check_file(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = _layers(source)
            read = {layer: _read(source, layer) for layer in layers}
    except InputError:
        raise
    except UnicodeError:
        raise InputError(f"{path}: the names are not in the encoding that it states. {_setting(source)}") from None
    except (RuntimeError, ValueError, OSError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} can't be read as boundaries ({error}). Use GeoJSON, GeoPackage or a shapefile."
        ) from None
    frames = {layer: frame for layer, (frame, _) in read.items() if len(frame)}
    if not frames:
        raise InputError(f"{path} holds no shapes. Name a file of polygons.")
    polygons = [layer for layer, frame in frames.items() if frame.geom_type.isin(AREAS).any()] or list(frames)
    keyed = [layer for layer in polygons if source.field in frames[layer].columns]
    choose = f'Choose one as in regions = {{ file = "{path.name}", layer = "NAME" }}.'
    if not keyed and len(polygons) > 1:
        fields = (f"{own.title} ({listing(frames[own].columns.drop('geometry'))})" for own in polygons)
        raise InputError(
            f"{path}: no layer has the field '{source.field}': {listing(fields)}. Set `field` and `layer`."
        )
    # A file's first layer is its default. Among the later ones, or the files of a zip's folders, none is.
    if len(keyed) > 1 and (keyed[0] != layers[0] or keyed[0].member):
        raise InputError(
            f"{path}: the layers {listing(own.title for own in keyed)} all have '{source.field}'. {choose}"
        )
    chosen, *rivals = keyed or polygons
    hints = []
    if len(layers) > 1:
        findings.add_at("how-read", path, f"layer '{chosen.title}'.")
    if rivals:
        hints.append(f"{path.name} was read at '{chosen.title}', and also has {listing(own.title for own in rivals)}.")
        hints.append(choose)
    if encoding := read[chosen][1]:
        findings.add_at("how-read", path, f"it states no encoding, and its names were read as {encoding}.")
        hints.append(f"The names of {path.name} were read as {encoding}. {_setting(source)}")
    return Features(frames[chosen], {own.title: frames[own] for own in rivals}, " ".join(hints))


def _setting(source: BoundaryFile) -> str:
    return f'Name the encoding as in regions = {{ file = "{source.file.name}", encoding = "cp1250" }}.'


def _address(path: Path, member: str) -> str:
    """GDAL takes every path as UTF-8. pyogrio cuts one at a "!", unless it is in one of GDAL's own forms."""
    whole, is_cut = readable(path.resolve().as_posix()), "!" in str(path)
    if member or (is_cut and path.suffix.lower() == ".zip"):
        return f"/vsizip/{{{whole}}}/{member}"
    return f"/vsicached?file={quote(whole)}" if is_cut else readable(path)


def _layers(source: BoundaryFile) -> list[_Layer]:
    """Those that have shapes, or the one that is asked for."""
    import geopandas

    def within(member: str) -> list[_Layer]:
        listed = geopandas.list_layers(_address(source.file, member)).dropna()
        return [_Layer(member, name) for name in listed["name"]]

    layers = []
    if source.file.suffix.lower() != ".zip":
        layers = within("")
    else:
        # GDAL sees only what lies at the top of a zip.
        with suppress(RuntimeError):
            layers = within("")
        top = {layer.name for layer in layers}
        for member in _members(source.file):
            with suppress(RuntimeError):  # such as a .json file of metadata
                layers += [own for own in within(member) if "/" in member or own.name not in top]
    if source.layer is None:
        return layers
    asked = [own for own in layers if source.layer.casefold() in (own.name.casefold(), own.title.casefold())]
    if not asked:
        advice = suggest(source.layer, [own.title for own in layers])
        raise InputError(f"{source.file} has no layer '{source.layer}'. {advice}")
    return [own for own in asked if own.title == source.layer] or asked


def _members(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        files = [PurePosixPath(name) for name in archive.namelist() if not name.startswith("__MACOSX")]
    found = (own for file in files for own in (file, file.parent) if own.suffix.lower() in _SUFFIXES)
    return list(dict.fromkeys(str(own) for own in found if not own.name.startswith(".")))


def _beside(path: Path, layer: _Layer, suffix: str) -> bytes | None:
    """The start of one of the files that make up a shapefile."""
    wanted = (layer.title + suffix).casefold()
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            name = next((own for own in archive.namelist() if own.casefold() == wanted), None)
            return archive.open(name).read(64) if name else None
    if path.is_dir() or path.suffix.lower() in (".shp", ".dbf"):
        for own in (path if path.is_dir() else path.parent).iterdir():
            if own.name.casefold() == wanted:
                with own.open("rb") as file:
                    return file.read(64)
    return None


def _read(source: BoundaryFile, layer: _Layer) -> tuple["GeoDataFrame", str]:
    """The features, and their encoding if it had to be worked out."""
    import geopandas

    path, address = source.file, _address(source.file, layer.member)
    if header := _beside(path, layer, ".dbf"):
        is_stated = _beside(path, layer, ".cpg") or header[_CODE_PAGE_AT : _CODE_PAGE_AT + 1] not in _NO_CODE_PAGE
        if source.encoding or not is_stated:
            return _decoded(geopandas.read_file(address, layer=layer.name, encoding=_BYTES), source)
    try:
        if not (source.encoding and path.suffix.lower() in _JSON):
            return geopandas.read_file(address, layer=layer.name), ""
    except UnicodeError:
        if path.suffix.lower() not in _JSON:
            raise
    text, encoding = decode(read_bytes(path), path, source.encoding)
    return geopandas.read_file(io.BytesIO(text.encode())), "" if source.encoding else encoding


def _decoded(frame: "GeoDataFrame", source: BoundaryFile) -> tuple["GeoDataFrame", str]:
    """From one letter for each byte to the real text."""
    texts = {
        name: [own for own in frame[name].unique() if isinstance(own, str)] for name in frame if name != "geometry"
    }
    used = [name for name in (source.field, source.name_field) if name]
    # A name that a fixed width has cut in mid-letter, in a field that we do not use, must not stop the run.
    needed = [text for name in texts if name in used or not set(used) <= set(texts) for text in (name, *texts[name])]
    if all(map(str.isascii, needed)):
        return frame, ""
    try:
        encoding = decode("\n".join(needed).encode(_BYTES), source.file, source.encoding)[1]
    except InputError as error:
        if source.encoding or source.name_field:
            raise InputError(*(f"{problem} {_setting(source)}" for problem in error.problems)) from None
        # The format's own default. If it garbles the keys, the tables' names won't match, and `hint` says why.
        encoding = _BYTES

    def real(text: object) -> object:
        return text.encode(_BYTES).decode(encoding, "replace") if isinstance(text, str) else text

    for name in (name for name in texts if texts[name]):
        frame[name] = frame[name].map(real)
    return frame.rename(columns=real), "" if source.encoding else encoding
