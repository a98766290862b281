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
# What an archive is opened for, best first: a table beside a map layer is usually its legend.
DATASETS = (
    (".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gdb"),
    (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json"),
)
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
def unpacked(path: Path, warnings: list[str]) -> Iterator[Path]:
    """A file that readers can open: `path`, or a copy of the one dataset in it. Errors name the user's file."""
    is_archive = read_bytes(path, 64).startswith(b"PK\x03\x04")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        inner = _unzip(path, Path(folder), warnings) if is_archive else path
        shown = str(path) if inner == path else f"{path} ({inner.name})"
        if inner.suffix.lower() == ".shp":  # GDAL finds companions only in the same case
            for part in with_companions(inner):
                shutil.copyfile(part, Path(folder, inner.stem + part.suffix.lower()))
            inner = Path(folder, f"{inner.stem}.shp")
        try:
            yield inner
        except InputError as error:
            raise with_originals(error, {str(inner): shown}) from None


def _unzip(path: Path, folder: Path, warnings: list[str]) -> Path:
    try:
        with zipfile.ZipFile(path) as archive:
            if OF_WORKBOOKS & set(archive.namelist()):
                return path
            members = [one for one in archive.infolist() if not _is_clutter(one)]
            if sum(one.file_size for one in members) > MOST_BYTES:
                raise InputError(f"{path}: it unpacks to over 2 GB. Give the one file that you mean.")
            archive.extractall(folder / "all", members)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path}: cannot be unzipped ({error}). Unzip it yourself, or copy it again."
        ) from None
    files = sorted((folder / "all").rglob("*"))
    best, others = ([file for file in files if file.suffix.lower() in suffixes] for suffixes in DATASETS)
    if len(chosen := best or others or [file for file in files if file.suffix.lower() == ".txt"]) != 1:
        names = ", ".join(file.name for file in chosen or files)[:200]
        raise InputError(
            f"{path}: it holds {len(chosen)} map layers or tables ({names}). Give the one you mean alone."
        )
    if best and others:
        warnings.append(
            f"{path.name}: {best[0].name} was read, and not {', '.join(file.name for file in others)}."
        )
    return chosen[0]


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(member.filename).parts
    return member.is_dir() or any(part == "__MACOSX" or part.startswith(("._", "~$")) for part in parts)
