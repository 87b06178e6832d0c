"""From a file's bytes to its text."""

import codecs

_SAMPLE_BYTES = 4096


def decode(content: bytes) -> str:
    """UTF-32 or UTF-16 where the bytes show it, then UTF-8, then Windows' Western code page."""
    encoding = encoding_of(content)
    text = content.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
    return text.lstrip("\ufeff")


def encoding_of(content: bytes) -> str:
    """The Western code page is the last resort: no file says which code page it is in."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Unmarked UTF-16 has a zero in the same half of each digit and Latin letter.
    even, odd = content[:_SAMPLE_BYTES:2], content[1:_SAMPLE_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
