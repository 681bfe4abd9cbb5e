"""The guided optimizer against the paper's search, each with its default settings."""

import pandas as pd

from benchmarks.cities import porto_alegre
from benchmarks.tools import WORK, config_file, duration, snakemake, table
from samp import Network, Problem, load_network, solve
from samp.outputs.figures import style

_NOTE = "Porto Alegre's ridership is estimated."
_SEEDS = 5  # of the guided optimizer; the tabu search is slow, and runs once


def _best_by_second(network: Network, method: str, seed: int) -> pd.Series:
    result = solve(Problem(network, {"search": {"method": method, "seed": seed}}))
    history = pd.DataFrame(result.history)
    best = (history["best"] / result.objective_initial - 1).clip(upper=result.gain)
    print(f"{method}, seed {seed}: {result.gain:+.3%}, {history['seconds'].max()} s", flush=True)
    return best.set_axis(history["seconds"])


def _summary(tabu: pd.Series, guided: list[pd.Series]) -> list[str]:
    matched = [run.index[run >= tabu.iloc[-1] - 1e-7] for run in guided]
    if missed := sum(times.empty for times in matched):
        share = f"never, with {missed} of {len(guided)} seeds"
    else:
        slowest = max(times[0] for times in matched)
        share = f"{duration(slowest)}, **{slowest / tabu.index[-1]:.1%}** of its time"
    return [
        *(
            f"{min(r.iloc[-1] for r in runs):+.2%} in {duration(max(r.index[-1] for r in runs))}"
            for runs in ([tabu], guided)
        ),
        share,
    ]


def measure() -> str:
    config = config_file(porto_alegre() | {"conventions": "standard", "streets": None})
    snakemake("results/porto-alegre/network", configs=[config])
    network = load_network(WORK / "results/porto-alegre/network")
    tabu = _best_by_second(network, "tabu", 0)
    guided = [_best_by_second(network, "guided", seed) for seed in range(_SEEDS)]
    rows = [["porto-alegre", *_summary(tabu, guided)]]
    with style.styled():
        figure = style.new_figure(5.5, 3.6)
        axes = figure.subplots()
        axes.step(tabu.index, tabu, "--", where="post", color=style.LOSS, label="Tabu")
        for seed, best in enumerate(guided):
            label = None if seed else f"Guided, {_SEEDS} seeds"
            axes.step(best.index, best, where="post", color=style.GAIN, label=label)
        axes.set(title="porto-alegre", xlabel="Seconds", ylabel="Best gain so far")
        axes.yaxis.set_major_formatter(style.percent())
        axes.legend(loc="lower right")
        style.save(figure, WORK / "race.png", [_NOTE])
    picture = f"The chart of gain against time is in {WORK / 'race.png'}."
    return f"{table('City|Tabu|Guided, at worst|Matches tabu within', rows)}\n\n{picture}"
