UPLOAD = "upload-button"  # assets/files.js answers it
UPLOAD_HELP = "upload-help"
TEMPLATE = "template"
DIALOGUE = "file-dialogue"
DOWNLOAD = "case-download"
SUMMARY = "import-summary"
SUMMARISED = "import-summarised"  # dcc.Store: changes only with what the summary shows
EXPORTS = {suffix: f"export-case-{suffix[1:]}" for suffix in (".m", ".xlsx", ".zip", ".json")}
