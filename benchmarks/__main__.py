"""Print the figures of docs/performance.md. Run it on an idle machine; it takes minutes."""

import argparse
import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from benchmarks import baselines, devices, parts, whole_fit

PAPERS_EVALUATIONS = 250e6


def table(title: str, header: str, rows) -> None:
    print(f"\n## {title}\n\n| {header} |\n|{'---|' * (header.count('|') + 1)}")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--no-fits", action="store_true", help="leave out the whole fits")
    with_fits = not parser.parse_args().no_fits

    cases = list(baselines.beside_pandoramoon())
    cases.append(("the planet alone, beside batman", 1152, *baselines.beside_batman()))
    table(
        "One likelihood",
        "case | points | here (µs) | baseline (µs) | ratio",
        (
            (c, f"{n:,}", f"{ours:.1f}", f"{theirs:.0f}", f"{theirs / ours:.0f}")
            for c, n, ours, theirs in cases
        ),
    )
    by_part = parts.likelihood_by_part().items()
    table("By part", "part | µs", ((name, f"{cost:.2f}") for name, cost in by_part))
    table(
        "The marginalised trend",
        "data | no trend (µs) | 8 modes | 16 modes | 24 modes",
        (
            (d, f"{t:.1f}", *(f"x {f:.2f}" for f in factors))
            for d, t, factors in parts.trend_costs()
        ),
    )
    table(
        "Growth",
        "transits | points | likelihood (µs) | memory (kB)",
        ((f"{t}", f"{n:,}", f"{cost:.0f}", f"{size:,.0f}") for t, n, cost, size in parts.growth()),
    )
    table(
        "Other ways to one body's light",
        "method | r | µs | error (ppm)",
        (
            (name, f"{k:g}", f"{cost:.2f}", f"{error:.2g}")
            for k in (0.009, 0.035, 0.1)
            for name, cost, error in devices.one_body(k)
        ),
    )
    if not with_fits:
        return
    shares, saved = parts.run_by_part()
    table("One run", "part | share", ((name, f"{share:.0%}") for name, share in shares.items()))
    print(f"\nStopping a likelihood early could skip {saved:.0%} of the transits in this run.")
    # The baseline counts at its fastest, so that a slow spell of the machine flatters nothing.
    rates = [cases[0][3], next(baselines.beside_pandoramoon())[3]]
    fits = {"the paper's system": whole_fit.paper_fit()}
    rates.append(next(baselines.beside_pandoramoon())[3])
    fits["Kepler-11 g"] = whole_fit.kepler_11_g_fit()
    table(
        "Whole fits",
        "target | CPU (s) | peak memory (MB) | evaluations (millions)",
        (
            (name, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}", f"{cost.evaluations / 1e6:.1f}")
            for name, cost in fits.items()
            if cost
        ),
    )
    search = PAPERS_EVALUATIONS * min(rates) / 1e6
    ratio = search / next(iter(fits.values())).seconds
    print(
        f"\nAt {min(rates):.0f} µs, the paper's search would take {search:,.0f} s here: "
        f"{ratio:.0f} times as long."
    )
    print(f"`pandora --help`: {whole_fit.help_seconds():.2f} s.")
    print("Start-up: {:.0f} s with compiling, {:.1f} s after.".format(*whole_fit.compile_seconds()))


main()
