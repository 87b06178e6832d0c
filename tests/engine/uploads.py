"""Files as a browser would send them."""

import io
import zipfile

from engine.formats.loading import read_files


def read_case(content, file_name):
    return read_files({file_name: content})


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, data in members.items():
            archive.writestr(path, data)
    return content.getvalue()
