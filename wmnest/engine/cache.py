"""The user's cache of generated and compiled code."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from hashlib import sha256
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from wmnest.engine.errors import EngineError


def cache_folder() -> Path:
    return Path(os.environ.get("WMNEST_CACHE") or user_cache_path("wmnest")).expanduser().absolute()


def cached(
    name: str, ingredients: Iterable[str | Path], make: Callable[[Path], None], doing: str
) -> Path:
    """The folder that `make` fills, once for these texts and files' contents.

    A folder appears whole or not at all, and processes that need the same one wait for the first.
    """
    digest = sha256()
    for ingredient in ingredients:
        digest.update(
            ingredient.read_bytes() if isinstance(ingredient, Path) else ingredient.encode()
        )
    folder = cache_folder() / f"{name}_{digest.hexdigest()[:16]}"
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                print(f"{doing} (once; it is then cached)", file=sys.stderr, flush=True)
                _fill(folder, make)
    except OSError as error:
        raise EngineError(
            f"Cannot write to the cache {folder.parent}: {error}. "
            "Set WMNEST_CACHE to a folder that you can write to."
        ) from None
    return folder


def _fill(folder: Path, make: Callable[[Path], None]) -> None:
    draft = folder.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)  # Left by a process that was killed.
    draft.mkdir()
    try:
        make(draft)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
