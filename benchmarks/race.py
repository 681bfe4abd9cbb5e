"""The guided optimizer against the paper's search, each with its default settings."""

import pandas as pd

from benchmarks.tools import ROOT, WORK, duration, porto_alegre, snakemake, table
from samp import Problem, Result, load_network, solve
from samp.outputs import style

_NOTE = (
    "Chicago's timetable is rebuilt; Porto Alegre's ridership is estimated; the demo is generated."
)


def _best(result: Result) -> pd.Series:
    history = pd.DataFrame(result.history)
    return (
        (history["best"] / result.objective_initial - 1)
        .clip(upper=result.gain)
        .set_axis(history["seconds"])
    )


def measure() -> str:
    cities = {
        "demo": [ROOT / "config/demo.yaml"],
        "porto-alegre": [porto_alegre()],
        "chicago-standard": [],
    }
    rows = []
    with style.styled():
        figure = style.new_figure(11, 3.6)
        for axes, (city, configs) in zip(figure.subplots(1, 3), cities.items(), strict=True):
            snakemake(f"results/{city}/network", configs=configs)
            network = load_network(WORK / "results" / city / "network")
            tabu, guided = (
                _best(solve(Problem(network, {"search": {"method": m}})))
                for m in ("tabu", "guided")
            )
            matched = guided.index[guided >= tabu.iloc[-1] - 1e-7]
            share = (
                f"{duration(matched[0])}, **{matched[0] / tabu.index[-1]:.1%}** of its time"
                if len(matched)
                else "never"
            )
            rows.append(
                [
                    city,
                    *(f"{b.iloc[-1]:+.2%} in {duration(b.index[-1])}" for b in (tabu, guided)),
                    share,
                ]
            )
            print(rows[-1], flush=True)
            for best, label, colour, dashes in (
                (tabu, "Tabu", style.LOSS, "--"),
                (guided, "Guided", style.GAIN, "-"),
            ):
                axes.step(best.index, best, dashes, where="post", color=colour, label=label)
            axes.set(title=city, xlabel="Seconds", ylabel="Best gain so far")
            axes.yaxis.set_major_formatter(style.percent())
            axes.legend(loc="lower right")
        style.save(figure, ROOT / "docs/img/race.png", [_NOTE])
    picture = "![Best gain against time, for both searches](img/race.png)"
    return f"{table('City|Tabu|Guided|Guided matches tabu after', rows)}\n\n{picture}"
