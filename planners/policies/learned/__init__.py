"""Builds a trip one choice at a time: what the Dispatch environment and its agents share."""
