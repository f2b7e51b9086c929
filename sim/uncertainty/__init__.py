"""Everything random: noise, disruptions, wind and demand, drawn with common random numbers."""
