import resource
import sys
from contextlib import contextmanager

SUMMIT = [sys.executable, "-c", "from summit_fst.cli.main import main; raise SystemExit(main())"]


@contextmanager
def files_up_to(size):
    """A write past this size fails, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
