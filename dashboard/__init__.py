"""Everything that a person sees or types. Nothing here is a public Python API."""
