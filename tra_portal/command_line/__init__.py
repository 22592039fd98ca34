"""The `tra-portal` command. Its subcommands are in each app's `management/commands`."""
