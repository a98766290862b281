"""Files that come in several parts: a zipped folder, or a Shapefile with its companions."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from carptif.formats.files import read_bytes
from carptif.model.errors import InputError, with_originals

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
LAYERS = (".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gdb")
TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json")
OF_WORKBOOKS = {"[Content_Types].xml", "mimetype"}
MOST_BYTES = 2e9


def with_companions(file: Path) -> list[Path]:
    """The file and, for a Shapefile, those beside it that belong to it, with their suffixes in any case."""
    if file.suffix.lower() != ".shp" or not file.is_file():
        return [file] * file.is_file()
    beside = sorted(path for path in file.parent.iterdir() if path.stem.lower() == file.stem.lower())
    found = {path.suffix.lower(): path for path in sorted(beside, key=lambda path: path.stem == file.stem)}
    return [file, *(found[suffix] for suffix in SHAPEFILE_PARTS if suffix in found)]


@contextmanager
def datasets_in(path: Path) -> Iterator[list[Path]]:
    """Give files that readers can open: `path`, or copies of the datasets in it. Errors name the user's file."""
    is_archive = read_bytes(path, 64).startswith(b"PK\x03\x04")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shown = {}
        for number, inner in enumerate(_unzip(path, Path(folder)) if is_archive else [path]):
            name = str(path) if inner == path else f"{path} ({inner.name})"
            if inner.suffix.lower() == ".shp":  # GDAL finds companions only in the same case
                (own := Path(folder, str(number))).mkdir()
                for part in with_companions(inner):
                    shutil.copyfile(part, own / (inner.stem + part.suffix.lower()))
                inner = own / f"{inner.stem}.shp"
            shown[str(inner)] = name
        try:
            yield list(map(Path, shown))
        except InputError as error:
            raise with_originals(error, shown) from None


@contextmanager
def unpacked(path: Path, warnings: list[str]) -> Iterator[Path]:
    """Give the one map layer in `path`, as `datasets_in` does. A table beside it is usually its legend."""
    with datasets_in(path) as files:
        chosen = [file for file in files if file.suffix.lower() in LAYERS] or files
        if len(chosen) != 1:
            raise _not_one(path, chosen, len(chosen))
        if others := [file.name for file in files if file not in chosen]:
            warnings.append(f"{path.name}: {chosen[0].name} was read, and not {', '.join(others)}.")
        yield chosen[0]


def _not_one(path: Path, files: list[Path], count: int) -> InputError:
    names = ", ".join(file.name for file in files)[:200]
    return InputError(
        f"{path}: it holds {count} map layers or tables ({names}). Give the one you mean alone."
    )


def _unzip(path: Path, folder: Path) -> list[Path]:
    try:
        with zipfile.ZipFile(path) as archive:
            if OF_WORKBOOKS & set(archive.namelist()):
                return [path]
            members = [one for one in archive.infolist() if not _is_clutter(one)]
            if sum(one.file_size for one in members) > MOST_BYTES:
                raise InputError(f"{path}: it unpacks to over 2 GB. Give the one file that you mean.")
            archive.extractall(folder / "all", members)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path}: cannot be unzipped ({error}). Unzip it yourself, or copy it again."
        ) from None
    files = sorted((folder / "all").rglob("*"))
    found = [file for file in files if file.suffix.lower() in (*LAYERS, *TABLES)]
    if not (found := found or [file for file in files if file.suffix.lower() in (".txt", ".gpx")]):
        raise _not_one(path, files, 0)
    return found


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(member.filename).parts
    return member.is_dir() or any(part == "__MACOSX" or part.startswith(("._", "~$")) for part in parts)
