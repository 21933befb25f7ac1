"""The part of a report that classifies samples by their Atterberg limits."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from swelllib import plots
from swelllib._vocabulary import QUANTITIES, bullets, count, label_kind, listed, rows_of, words
from swelllib.assessment import LEAST_FINES, POTENTIALS, Screening, a_line, u_line
from swelllib.prose import folded, literal, say, show_table

_OPEN_ROWS, _MOST_ROWS = 30, 5000
_COLOURS = dict(zip(POTENTIALS, ("C1", "C4", "C0", "C7"), strict=True))
_CLASSES = {
    "CH": "clay of high plasticity",
    "CL": "clay of low plasticity",
    "CL-ML": "silty clay",
    "MH": "silt of high plasticity",
    "ML": "silt of low plasticity",
}
_HEADERS = {
    "depth": "Depth [m]",
    "liquid_limit": "LL [%]",
    "plasticity_index": "PI [%]",
    "passing_425": "Passing 425 µm [%]",
    "fines": "Fines [%]",
    "modified_index": "Modified PI [%]",
    "soil_class": "Class",
    "potential": "Volume-change potential",
    "decided_by": "Decided by",
    "doubt": "Doubt",
}


def summary(screening: Screening, tested: bool = False) -> list[str]:
    """For console or Markdown: the finding, its limit and, unless swell was `tested`, the next step."""
    counts, samples = screening.counts, count(len(screening.samples), "sample")
    shares = listed(f"{name} in {number:,}" for name, number in counts.items())
    finding = f"Volume-change potential of {samples}, by the NHBC rule: {shares}."
    if unclassed := len(screening.samples) - sum(counts.values()):
        finding += f" There is no plasticity index for the other {unclassed:,}."
    if not counts:
        finding = f"No plastic limit is given for the {samples}, and a class needs one."
    doubted = screening.samples.query("doubt != ''").replace({"potential": {"": "no class"}})
    for doubt, rows in doubted.groupby("doubt", sort=False):
        finding += f" Check {rows_of(rows.index)} ({listed(rows['potential'].unique(), 'or')}): {doubt}."
    lines = [finding, "A class is a screening, not a design value."]
    return lines if tested else [*lines, _next_step(screening)]


def record(screening: Screening) -> dict[str, Any]:
    """The screening as results.json holds it."""
    names = {"modified_index": "modified_plasticity_index", "soil_class": "class"}
    samples = screening.samples[list(_HEADERS)].rename(columns=names).replace("", None)
    samples["labels"] = list(_labels(screening.samples).astype(str).to_dict("index").values())
    return {
        "rule": "NHBC Standards, Chapter 4.2",
        "counts": screening.counts,
        "cheapest_test": list(next(iter(screening.next_tests), ())),
        "samples": samples.reset_index(names="row").to_dict("records"),
    }


def show(screening: Screening, tested: bool = False) -> None:
    """The report's section: the rule, charts, each sample and, unless swell was `tested`, the next step."""
    say("## Screening by Atterberg limits")
    if own := screening.own_reading:
        warnings = [literal(remark.text) for remark in own.remarks if remark.level == "warning"]
        say("""This section covers every sample with limits, whether or not it had an oedometer test. Rows are
        lines of the file. To apply the published models to these samples, add `--sheet SAMP`.""")
        if warnings:
            folded(f"Warnings about these samples ({len(warnings)})", bullets(warnings))
    if screening.counts:
        _explain(screening.samples)
        _draw(screening.samples)
        _list(screening.samples)
    if not tested:
        _show_next_tests(screening)


def _show_next_tests(screening: Screening) -> None:
    say(f"### What to measure next\n\n{_next_step(screening)}")
    steps = [
        {
            "Also measure": listed(map(words, tests)).capitalize(),
            "To predict": listed(dict.fromkeys(words(model.target) for model in models)),
            "By": ", ".join(model.id for model in models),
        }
        for tests, models in screening.next_tests.items()
        if tests
    ]
    if steps:
        show_table(pd.DataFrame(steps), index=False)
        load = "A model of strain may also need the load, which you choose: `--set 'vertical_stress=25 kPa'`."
        say(f"""The cheapest comes first. Published models were fitted to other clays and can be far out, so
        run swelling tests on the samples with the highest potential before you design.
        {"" if "vertical_stress" in screening.samples else load}""")


def _next_step(screening: Screening) -> str:
    if not screening.next_tests:
        return "No sample is plastic, so no model of swelling applies."
    if not (cheapest := next(iter(screening.next_tests), ())):
        source = "these samples, with --sheet SAMP" if screening.own_reading else "this file"
        return f"Published models can already predict from {source}. Only a swelling test can check them."
    return f"The cheapest test that would allow a prediction of swelling: {listed(map(words, cheapest))}."


def _explain(samples: pd.DataFrame) -> None:
    high, medium, low, _ = POTENTIALS.values()
    say(f"""The **volume-change potential** follows the NHBC Standards, Chapter 4.2, a British rule for the
    foundations of houses. Its modified plasticity index is the plasticity index (PI) times the share of the
    soil that passes the 425 µm sieve. The potential is high from {high} %, medium from {medium} % and low
    from {low} %. Below that, or with {LEAST_FINES} % of fines or less, a soil counts as not shrinkable.
    A doubtful sieve result is not used. In place of a doubtful PI we use LL - PL, if that is larger.

    The **class** is that of the fine part of the soil on Casagrande's chart, in the Unified Soil
    Classification System. Limits alone cannot tell an organic soil from a silt.

    **Both are a screening, not design values.** They describe the material. How far it swells also depends
    on how dry and dense it is, and on the load.""")
    if unsieved := samples["decided_by"].str.startswith("PI").sum():
        say(f"""The share passing 425 µm is unknown or doubtful for {count(unsieved, "sample")}. The
        plasticity index is then used unmodified, which can only overstate the potential.""")
    if len(lacking := samples.index[samples["potential"] == ""]):
        say(f"There is no plasticity index, and so no class, in {rows_of(lacking)}. Write NP if non-plastic.")


def _draw(samples: pd.DataFrame) -> None:
    samples = samples.dropna(subset="plasticity_index")
    charts = {"liquid_limit": _plasticity_chart, "depth": _depth_chart}
    if not (charts := {name: draw for name, draw in charts.items() if samples[name].notna().any()}):
        return
    figure, axes = plots.panels(len(charts), size=(3 + 3.5 * len(charts), 4.6), squeeze=False)
    captions = []
    for panel, (name, draw) in zip(axes, charts.items(), strict=True):
        captions.append(draw(panel, samples.dropna(subset=name)))
    handles = {points.get_label(): points for panel in axes for points in panel.collections}
    title = _HEADERS["potential"]
    legend = figure.legend(handles=handles.values(), loc="outside upper center", ncols=4, title=title)
    for handle in legend.legend_handles:
        handle.set(alpha=1, sizes=[30])
    plots.show(figure, "screening", " ".join(captions))


def _points(axes: Axes, samples: pd.DataFrame, x: str, y: str) -> None:
    size, alpha = (36, 0.9) if len(samples) <= 200 else (7, 0.4)
    for (name, colour), marker in zip(_COLOURS.items(), plots.MARKERS, strict=False):
        if len(rows := samples[samples["potential"] == name]):
            style: dict[str, Any] = {"color": colour, "marker": marker, "alpha": alpha, "clip_on": False}
            axes.scatter(rows[x], rows[y], size, linewidths=0, zorder=3, label=name, **style)


def _plasticity_chart(axes: Axes, samples: pd.DataFrame) -> str:
    right = max(100, 1.08 * samples["liquid_limit"].max())
    top = max(0.7 * right, 1.08 * samples["plasticity_index"].max())
    line: dict[str, Any] = {"color": "0.3", "linewidth": 1}
    axes.plot([4, 25.5, right], [4, 4, a_line(right)], **line)
    axes.plot([7, 29.6], [7, 7], [50, 50], [0, u_line(50)], **line)
    axes.plot([16, right], [u_line(16), u_line(right)], linestyle=":", **line)
    names = {"A-line": (0.92 * right, a_line(0.84 * right)), "U-line": (0.62 * right, u_line(0.72 * right))}
    names |= {"CH": (0.75 * right, 0.53 * right), "MH": (0.8 * right, 0.15 * right)}
    if right < 200:  # beyond that the leaner soils' corner is too small for names
        names |= {"CL": (42, 23), "ML": (43, 5)}
        axes.text(17, 5.3, "CL-ML", color="0.2", ha="center", va="center", fontsize=6.5, zorder=4)
    for name, place in names.items():
        axes.text(*place, name, color="0.2", ha="center", va="center", zorder=4)
    _points(axes, samples, "liquid_limit", "plasticity_index")
    labels = {"xlabel": plots.label("liquid_limit"), "ylabel": plots.label("plasticity_index")}
    axes.set(xlim=(0, right), ylim=(0, top), **labels)
    return "The plasticity chart: clays lie above the A-line."


def _depth_chart(axes: Axes, samples: pd.DataFrame) -> str:
    for least in filter(None, POTENTIALS.values()):
        axes.axvline(least, color="0.3", linewidth=1, linestyle="--")
    _points(axes, samples, "modified_index", "depth")
    axes.set(xlabel="Modified plasticity index [%]", ylabel=plots.label("depth"))
    axes.set(xlim=(0, max(60, 1.08 * samples["modified_index"].max())))
    axes.set(ylim=(max(1, 1.08 * samples["depth"].max()), 0))
    return "The modified plasticity index against depth, with the rule's limits."


def _labels(samples: pd.DataFrame) -> pd.DataFrame:
    """Two columns that are no measurement: if possible, such as name the borehole and the sample."""
    others = [name for name in samples if name not in (*QUANTITIES, *_HEADERS, "non_plastic")]
    return samples[sorted(others, key=lambda name: label_kind(str(name)) is None)[:2]]


def _list(samples: pd.DataFrame) -> None:
    found = samples[list(_HEADERS)].replace("", None).dropna(axis="columns", how="all")
    found = found.round(2).rename(columns=_HEADERS)
    table = pd.concat([samples.index.to_series(name="Row"), _labels(samples), found], axis="columns")
    if len(table) <= _OPEN_ROWS:
        show_table(table, index=False)
    else:
        rest = f"These are the first {_MOST_ROWS:,}; results.json has all." if len(table) > _MOST_ROWS else ""
        folded(f"Each of the {count(len(table), 'sample')}", rest, table.head(_MOST_ROWS))
    met = set(samples["soil_class"])
    if meanings := [f"{name} is {text}" for name, text in _CLASSES.items() if name in met]:
        say(f"{'; '.join(meanings)}.")
