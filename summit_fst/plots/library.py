"""matplotlib, which is an extra."""

from importlib import import_module

from summit_fst.errors import SummitError


def require_matplotlib() -> None:
    try:
        for part in ("colors", "figure"):
            import_module(f"matplotlib.{part}")
    except ImportError as error:
        remedy = "Install it with `pip install 'summit-fst[plots]'`."
        raise SummitError("pictures need matplotlib", remedy) from error
