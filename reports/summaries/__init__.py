"""The summary of each kind of result, as sections that are shown as text or on a page."""
