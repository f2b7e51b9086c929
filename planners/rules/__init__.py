"""The priority rules of Şahin (2023), and the decoder that turns their keys into trips."""
