"""From a file's bytes to its text."""

import codecs


def decode(content: bytes) -> str:
    """UTF-16 where it is marked, then UTF-8, then the Western code page of Windows."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
