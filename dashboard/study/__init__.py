"""The study that a visitor is working on, and the actions that change it."""
