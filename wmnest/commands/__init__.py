"""The subcommands of `wmnest`, one a module."""
