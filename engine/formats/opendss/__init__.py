"""OpenDSS scripts, read as three-phase feeders. Nothing in a script is executed."""
