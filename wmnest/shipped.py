"""Where the NESTML models and experiment files are: inside the wheel, or atop a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

NESTML_MODELS = _ROOT / "nestml_models"
EXPERIMENTS = _ROOT / "protocols"
