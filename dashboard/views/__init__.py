"""A folder a view, each with `layout()`, `register(app, services)` and the ids it owns."""
