"""What a finished day gives: its KPIs, frames, causes of delay and reasons for unserved orders."""
