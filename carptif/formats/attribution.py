"""OpenStreetMap's notice, in the forms that its Foundation's attribution guidelines ask for."""

AUTHORS = "OpenStreetMap contributors"
COPYRIGHT_URL = "https://www.openstreetmap.org/copyright"
LICENCE_URL = "https://opendatacommons.org/licenses/odbl/1-0/"

ATTRIBUTION = f"© {AUTHORS}, ODbL"
"""For the corner of a map on a screen, as a link to the copyright page."""

PRINTED = f"{ATTRIBUTION}, openstreetmap.org/copyright"
"""For a map that cannot hold a link."""

NOTICE = f"Map data © {AUTHORS} ({COPYRIGHT_URL}), available under the Open Database License, ODbL ({LICENCE_URL})."
"""For data, which must name the licence and say where it is."""

NOTICE_FILE = "ATTRIBUTION.txt"
NOTICE_TEXT = f"""{NOTICE}

The plan's files in this folder and below hold that data. A CSV file has no place for this notice, so pass
this file on with it.
"""
