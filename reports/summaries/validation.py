"""The summary of a comparison with a real day's log."""

from ...studies.questions.validate import Validation
from ..sections import Section
from ..wording import counted, duration, share, some

_LEFT_OUT = {
    "not_in_scenario": "In the log, but not in the scenario",
    "no_logged_time": "With no time in the log",
    "never_simulated": "Served in the log, but never in the simulation",
}


def validation_sections(result: Validation) -> list[Section]:
    found, (low_s, high_s) = result.to_dict(), result.usual_bias_s
    rows = [
        ("Orders compared", f"{result.matched:,}"),
        ("Simulated less logged", f"{duration(result.bias_s)} on average"),
        ("The same by chance alone", f"{duration(low_s)} to {duration(high_s)}, on 19 days in 20"),
        ("Inside the simulated 5 to 95%", f"{share(result.coverage)}, where 90% is expected"),
    ]
    rows += [
        (f"{title} ({len(found[key]):,})", some(found[key]))
        for key, title in _LEFT_OUT.items()
        if found[key]
    ]
    days = counted(found["replications"], "random day")
    notes = [f"The model flew {days} with {found['run']}, seed {found['seed']}."]
    title = f"{found['scenario']}: the model beside the log"
    return [Section(title, notes=validation_answer(result)), Section("Figures", rows, notes)]


def validation_answer(result: Validation) -> list[str]:
    (low_s, high_s), size = result.usual_bias_s, duration(abs(result.bias_s))
    side = "sooner" if result.bias_s < 0 else "later"
    inside = (
        f"{share(result.coverage)} of the logged times are inside its range, where 90% should be."
    )
    if not low_s <= result.bias_s <= high_s:
        verdict = "optimistic" if result.bias_s < 0 else "pessimistic"
        answer = [
            f"The model is {verdict}: it serves orders {size} {side} than the log, on average.",
            inside,
        ]
    elif result.coverage < min(result._least_usual_coverage, 0.9):
        answer = [
            "The model is right on average, but its range is too narrow for this day.",
            inside,
        ]
        answer.append("One day can be odd, so check the logs of a few more.")
    else:
        answer = [
            f"The model agrees with the log: it is {size} {side} on average, within chance.",
            inside,
        ]
        if result.coverage < 0.9:
            answer.append("Some of the model's own days fall as far short.")
    if not result.scenario.uncertainty.to_dict():
        answer.append("The scenario has no uncertainty, so its range is a single time.")
    return answer
