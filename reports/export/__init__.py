"""Results in other tools' formats: GeoJSON, flight lists, CSV and VRPLIB solutions."""
