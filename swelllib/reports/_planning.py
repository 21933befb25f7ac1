"""The wording and chart of a plan of tests."""

from collections.abc import Callable

from swelllib import plots
from swelllib._vocabulary import QUANTITIES, count, figures, listed, words
from swelllib.models import Model
from swelllib.planning import Plan
from swelllib.prose import say, show_table
from swelllib.reports._report import Report


def show_plan(plan: Plan, model: Model) -> None:
    """The tests to run, with the result that the model expects of each."""
    say(f"{count(len(plan.possible), 'possible test')}; {count(len(plan.done), 'usable test')} already run.")
    if plan.held:
        held = listed(f"{words(name)} at {figures(value)}" for name, value in plan.held.items())
        say(f"""**A laboratory cannot set the properties of a soil**, so the plan holds {held}: the middle of
        what was given. Give your soil's own values, or list several soils in a file as `soils`.""")
    table = plan.tests.rename(columns=plots.label)
    table[f"Expected result [{QUANTITIES[model.target].unit}]"] = model.predict(plan.tests).predicted.round(1)
    show_table(table)
    varied = plan.tests.columns[plan.tests.nunique() > 1]
    if "water_content" in varied and varied.str.contains("suction").any():
        say("""**One soil's suction follows from its water content and density**, so not all of these can be
        made. List the specimens that can in a file, and give it as `candidates`.""")


def show_worth(plan: Plan) -> None:
    """The gain over a random plan, and whether a rerun could refit the model on these tests."""
    needed = 2 * plan.coefficients - len(plan.done)
    say(f"The plan carries {plan.gain:.1f} times the information of a typical random one.")
    no_refit = "**A rerun on these tests will only correct the published model, and not refit it.**"
    if plan.determined < plan.coefficients:
        fixed = f"only {plan.determined} combinations of the {plan.coefficients} coefficients"
        say(f"{no_refit} They can determine {fixed}, because some input is the same in every possible test.")
    elif len(plan.tests) < needed:
        say(f"{no_refit} A refit of {plan.coefficients} coefficients takes a count of {needed} or more.")
    elif plan.fragile:
        say(f"{no_refit} One test alone fixes a coefficient, so it cannot be left out. Run it twice.")
    else:
        say("These tests are enough to refit every coefficient.")


def draw(plan: Plan) -> None:
    """Each input that varies, against the last one."""
    varying = plan.possible.columns[plan.possible.nunique() > 1]
    *others, upright = varying if len(varying) > 1 else plan.possible.columns
    figure, axes = plots.panels(min(3, len(others)), -(-len(others) // 3), sharey=True, squeeze=False)
    for panel, name in zip(axes, others, strict=False):
        possible = plan.possible[[name, upright]].drop_duplicates()
        panel.plot(possible[name], possible[upright], ".", color="0.75", label="possible")
        if len(plan.done):
            panel.plot(plan.done[name], plan.done[upright], "s", color="C1", label="already run")
        panel.plot(plan.tests[name], plan.tests[upright], "o", markersize=9, alpha=0.6, label="planned")
        panel.set(xlabel=plots.label(name), xscale=_scale(name))
        panel.set(ylabel=plots.label(upright), yscale=_scale(upright))
    for panel in axes[len(others) :]:
        panel.remove()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = "The planned tests among the possible ones. Darker markers hide more than one test."
    plots.show(figure, "test_plan", caption)


def _scale(name: str) -> str:
    return "log" if QUANTITIES[name].unit == "kPa" else "linear"


class PlanReport(Report):
    """The report that your_data/plan_tests.ipynb shows."""

    def __init__(self, plan: Plan, model: Model) -> None:
        self._plan, self._model = plan, model

    def _sections(self) -> dict[str, Callable[..., object]]:
        return {
            "plan": lambda: show_plan(self._plan, self._model),
            "worth": lambda: show_worth(self._plan),
            "chart": lambda: draw(self._plan),
        }
