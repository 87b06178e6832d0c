"""Results as tables and as files to download."""
