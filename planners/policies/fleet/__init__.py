"""What `auto` and `replan` both know of a day: the demand so far, and what time is worth."""
