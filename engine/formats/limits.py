"""How large an input may be. All are well above real use; docs/formats.md lists them."""

from engine.model.errors import CaseError

MAX_FILE_BYTES = 50_000_000
# A workbook of 100,000 buses unpacks to about half of this.
MAX_UNPACKED_BYTES = 400_000_000
MAX_FILES = 5_000
MAX_BUSES = 100_000
MAX_ROWS = 500_000
MAX_NESTING = 20


def check_rows(count: int, what: str) -> None:
    limit = MAX_BUSES if what == "buses" else MAX_ROWS
    if count > limit:
        raise CaseError(f"{what}: there are more than {limit:,}, which is the most GridLens reads")


def check_file_size(size_bytes: int, name: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise CaseError(f"{name} is larger than {MAX_FILE_BYTES // 10**6} MB, the limit for a file")
