"""The `tracker-node` command: one file a subcommand."""
