"""Where the shipped notebooks, tables and manual are: inside a wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
COLLECTION = _PACKAGE / "_collection" if (_PACKAGE / "_collection").is_dir() else _PACKAGE.parent
DATA = COLLECTION / "data"
DOCS = COLLECTION / "docs"
NOTEBOOKS = COLLECTION / "notebooks"


def locate(data: str | Path) -> Path:
    """The shipped table of that name, or else the path."""
    shipped = {path.stem: path for path in DATA.glob("*.csv") if path.stem != "errata"}
    return shipped[data] if isinstance(data, str) and data in shipped else Path(data).expanduser()


def files(folder: Path, pattern: str = "*") -> list[Path]:
    """The files under `folder`, less hidden ones such as JupyterLab's checkpoints."""
    found = sorted(path for path in folder.rglob(pattern) if path.is_file())
    return [
        path for path in found if not any(p.startswith((".", "__")) for p in path.relative_to(folder).parts)
    ]
