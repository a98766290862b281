import json

import numpy as np
import pytest

from carptif.formats.json_out import json_text


@pytest.mark.parametrize("name", ['Straße "A"\n', "not Unicode: \udcff"])
def test_json_reads_back_as_it_was_written(name):
    document = {"name": name, "points": ((0.1, 1e-7), (-3.0, 51.5)), "cost": np.int64(7), "link": None}
    expected = {"name": name, "points": [[0.1, 1e-7], [-3.0, 51.5]], "cost": 7, "link": None}
    assert json.loads(json_text(document)) == expected
    assert name[:6] in json_text(document)
