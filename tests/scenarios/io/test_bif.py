"""Free text in a made-up Bayesian network."""

import pytest

from skyhaul.scenarios import InputError
from skyhaul.scenarios.io.bif import read_bif

NETWORK = """network made_up { %s }
variable zone { type discrete [2] { property, town }; }
variable harm { %s
  type discrete [2] { no, yes }; }
probability ( zone ) { table 0.5, 0.5; }
probability ( harm | zone ) {
  %s
  (town) 0.9, 0.1;
  default 0.999, 0.001;
}"""


@pytest.mark.parametrize(
    "text",
    [
        "property source = https://example.org/survey ;",
        "property files = data/*.csv ; /* all of them */",
        'property "a; b" {2 of 3} (5" wide) ; // a remark',
    ],
)
def test_a_property_swallows_nothing(tmp_path, text):
    (tmp_path / "net.bif").write_text(NETWORK % (text.partition(" //")[0], text, text))
    zone, harm = read_bif(tmp_path / "net.bif")
    assert zone["states"] == ["property", "town"]
    assert harm["table"] == [[0.999, 0.001], [0.9, 0.1]]


def test_a_property_must_end(tmp_path):
    (tmp_path / "net.bif").write_text(NETWORK % ("", "", "property source = survey"))
    with pytest.raises(InputError, match='line 7: the property lacks its ";"'):
        read_bif(tmp_path / "net.bif")
