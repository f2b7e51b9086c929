"""Self-contained HTML reports. The replay's scripts and styles are in `web/`."""
