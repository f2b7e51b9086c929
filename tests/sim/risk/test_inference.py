"""Inference, BIF and AHP, against pgmpy, closed forms and a textbook."""

import warnings
from itertools import product

import numpy as np
import pytest
from pytest import approx

from skyhaul import InputError
from skyhaul.scenarios.io.bif import read_bif
from skyhaul.scenarios.model.risk.ahp import weigh
from skyhaul.scenarios.model.risk.model import Risk
from skyhaul.sim.risk.inference import posterior
from skyhaul.sim.risk.rates import ranked_causes, risk_per_km

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork
    from pgmpy.readwrite import BIFWriter

RAIN = {"id": "rain", "table": [[0.8, 0.2]]}
BIF = """// made up
network "lawn" { property "any (thing)"; }
probability ( wet | rain ) { (yes) 0.9, 0.1; default 0.25 0.75; }
variable rain { type discrete [ 2 ] { yes, no }; property "x = (1, 2)"; }
variable "wet" { /* quoted, with no commas */ type discrete[2] { "true" "false" }; }
probability ( rain ) { table 0.2, 0.8; }
"""


def random_network(seed):
    """As skyhaul's nodes, and as pgmpy's model with each noisy-OR written out in full."""
    rng, nodes, states, model = np.random.default_rng(seed), [], {}, DiscreteBayesianNetwork()
    for name in (f"n{index}" for index in range(rng.integers(3, 13))):
        parents = [str(each) for each in rng.permutation(list(states))[: rng.integers(4)]]
        givens = list(product(*(states[parent] for parent in parents)))
        if rng.random() < 0.4:
            causes = {f"{p}={rng.choice(states[p])}": rng.random() for p in parents * 2}
            nodes.append({"id": name, "causes": causes, "leak": (leak := rng.random() / 4)})
            spared = [
                np.prod(
                    [1 - causes.get(f"{p}={s}", 0) for p, s in zip(parents, given, strict=True)]
                )
                for given in givens
            ]
            table = np.array([[(1 - leak) * no, 1 - (1 - leak) * no] for no in spared])
            states[name] = ["no", "yes"]
        else:
            states[name] = [f"s{index}" for index in range(rng.integers(2, 5))]
            table = rng.dirichlet(np.ones(len(states[name])), len(givens))
            nodes.append(
                {"id": name, "states": states[name], "parents": parents, "table": table.tolist()}
            )
        model.add_node(name)
        model.add_edges_from((parent, name) for parent in parents)
        names = {each: states[each] for each in (name, *parents)}
        sizes = [len(states[parent]) for parent in parents]
        model.add_cpds(TabularCPD(name, len(states[name]), table.T, parents, sizes, names))
    return nodes, model


def nodes_of(network):
    first = network[0]
    return Risk(network=network, outcomes=[f"{first['id']}={first.get('states', ['no'])[0]}"]).nodes


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", range(25))
def test_inference_matches_pgmpy_also_through_its_bif_files(seed, tmp_path):
    (network, model), rng = random_network(seed), np.random.default_rng(seed)
    (tmp_path / "net.bif").write_text(str(BIFWriter(model)))
    nodes, oracle = nodes_of(network), VariableElimination(model)
    read = nodes_of(read_bif(tmp_path / "net.bif"))
    for _ in range(4):
        asked, *known = map(str, rng.permutation(list(nodes))[: rng.integers(1, 5)])
        evidence = {name: str(rng.choice(nodes[name].states)) for name in known}
        expected = oracle.query([asked], evidence, show_progress=False).values
        assert posterior(nodes, asked, evidence) == approx(expected, abs=1e-9)
        assert posterior(read, asked, evidence) == approx(expected, abs=1e-9)


def test_a_noisy_or_of_sixty_causes_needs_no_table():
    causes = [{"id": f"c{index}", "leak": 0.1} for index in range(60)]
    effect = {"id": "e", "causes": {cause["id"]: 0.3 for cause in causes}, "leak": 0.05}
    assert posterior(nodes_of([*causes, effect]), "e", {})[0] == approx(0.95 * 0.97**60)


def test_causes_rank_by_the_risk_that_goes_with_them():
    network = [
        {"id": "rare", "leak": 0.01},
        {"id": "common", "leak": 0.5},
        {"id": "crash", "causes": {"rare": 1.0, "common": 0.1}},
    ]
    risk, whole = Risk(network=network, outcomes=["crash"]), 1 - 0.99 * 0.95
    assert risk_per_km(risk, {}) == approx(whole)
    common, rare = ranked_causes(risk, {})
    assert common == ("common", "no", approx(1 - 0.01 / whole), "yes", approx(0.109 / whole))
    assert rare == ("rare", "no", approx(1 - 0.05 / whole), "yes", approx(1 / whole))


def test_impossible_evidence_is_named():
    with pytest.raises(InputError, match="no chance to a=yes"):
        posterior(nodes_of([RAIN, {"id": "a", "leak": 0.0}]), "rain", {"a": "yes"})


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (
            [{"id": "a", "causes": {"b": 1}}, {"id": "b", "causes": {"a": 1}}],
            "own cause: a > b > a",
        ),
        ([{"id": "a", "parents": ["rain"], "table": [[1, 0], [0.5, 0.4]]}], r'"a".*rain=yes.*0\.9'),
        ([{"id": "a", "parents": ["rain"], "table": [[1, 0]]}], '"a".*1 rows.*call for 2'),
        ([{"id": "a", "table": [[1]]}], '"a".*1 numbers for 2 states'),
        ([{"id": "a", "causes": {"rian": 1}}], '"a".*Did you mean "rain"'),
        ([{"id": "a", "causes": {"rain=hard": 1}}], '"hard" is not a state of rain'),
        ([{"id": "a"}], '"a".*either a table'),
        ([RAIN], '"rain" is there twice'),
    ],
)
def test_a_fault_names_its_node(nodes, message):
    with pytest.raises(InputError, match=message):
        Risk(network=[RAIN, *nodes], outcomes=["rain"])


def test_bif_in_its_other_spellings(tmp_path):
    (tmp_path / "a.bif").write_text(BIF)
    assert posterior(nodes_of(read_bif(tmp_path / "a.bif")), "rain", {"wet": "true"})[0] == approx(
        0.18 / (0.18 + 0.2)
    )
    (tmp_path / "a.bif").write_text(BIF.replace("(yes) 0.9, 0.1; default", "table 0.9 0.25 0.1 //"))
    with pytest.raises(InputError, match="line 4"):
        read_bif(tmp_path / "a.bif")
    whole = BIF.replace("(yes) 0.9, 0.1; default 0.25 0.75", "table 0.9 0.25 0.1 0.75")
    (tmp_path / "a.bif").write_text(whole)
    assert read_bif(tmp_path / "a.bif")[1]["table"] == [[0.9, 0.1], [0.25, 0.75]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.2, 0.8", "0.2, high", 'line 6: "high" is not a probability'),
        ("default 0.25 0.75;", "", r"line 3: wet has no row for \(no\)"),
        ("(yes) 0.9", "(maybe) 0.9", r"line 3: \(maybe\) are not states"),
        ("wet | rain", "wet | rian", 'line 3: "rian" is not a variable'),
        ("[ 2 ]", "[ 3 ]", "line 4: rain lists 2 states, not 3"),
        ("0.8; }", "0.8;", "ends inside a block"),
        ("// made up", "<xml>", "line 1.*Is this BIF"),
    ],
)
def test_a_fault_in_bif_names_its_line(old, new, message, tmp_path):
    (tmp_path / "a.bif").write_text(BIF.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_bif(tmp_path / "a.bif")


def test_ahp_matches_saatys_drinks():
    """Saaty 2008, Decision making with the analytic hierarchy process, Table 2."""
    names = ["coffee", "wine", "tea", "beer", "sodas", "milk", "water"]
    above = [
        [9, 5, 2, 1, 1, 1 / 2],
        [1 / 3, 1 / 9, 1 / 9, 1 / 9, 1 / 9],
        [1 / 3, 1 / 4, 1 / 3, 1 / 9],
        [1 / 2, 1, 1 / 3],
        [2, 1 / 2],
        [1 / 3],
    ]
    judgements = [
        (names[row], names[row + 1 + at], times)
        for row, values in enumerate(above)
        for at, times in enumerate(values)
    ]
    weights, ratio = weigh(names, judgements)
    expected = [0.177, 0.019, 0.042, 0.116, 0.190, 0.129, 0.327]
    assert list(weights.values()) == approx(expected, abs=6e-4)
    assert ratio == approx(0.022, abs=6e-4)


@pytest.mark.parametrize(
    ("judgements", "message"),
    [
        ([("a", "b", 2)], 'add a judgement of "a" and "c"'),
        ([("a", "b", 2), ("b", "a", 2)], "twice"),
        ([("a", "d", 2)], '"d" is not an outcome'),
    ],
)
def test_ahp_needs_each_pair_once(judgements, message):
    with pytest.raises(ValueError, match=message):
        weigh(["a", "b", "c"], judgements)
