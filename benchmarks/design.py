"""Road design. Run `python benchmarks/design.py [sioux_falls] [larger_networks]`."""

from statistics import median

from measuring import THREADS, data, heading, row, run_parts

import wardrop

# Optima computed by an independent solver, by instance and share of the budget.
KNOWN = {
    "SF_DNDP_20_1": {0.25: 5_179_853, 0.5: 4_281_924, 0.75: 3_908_944},
    "SF_DNDP_20_2": {0.25: 5_030_364, 0.5: 4_114_717},
    "SF_DNDP_20_3": {0.25: 5_237_720, 0.5: 4_308_794},
    "SF_DNDP_20_4": {0.5: 4_311_073},
    "SF_DNDP_20_5": {0.5: 4_531_341},
    "EM_DNDP_10_1": {0.5: 567_150},
    "BMC_DNDP_10_1": {0.5: 2_572_854},
}
COLUMNS = ("Instance", "Budget", "Total travel time", "Against known", "Proven", "Equilibria", "Seconds")


def solve(name: str, share: float, trips: str, scale: float = 1) -> float:
    study = wardrop.import_study(data() / f"dndp/{name}.txt", demand=data() / trips, demand_scale=scale)
    result = wardrop.run(study, "design", budget=share * study.projects["cost"].sum(), threads=THREADS, time_limit=600)
    total, known = result["total_travel_time"], KNOWN[name].get(share)
    against, proven = f"{total - known:+.1f}" if known else "", "yes" if result["proven_optimal"] else "no"
    row(name, f"{share:.0%}", total, against, proven, result["equilibria"], result["seconds"])
    return float(result["seconds"])


def sioux_falls() -> None:
    heading(*COLUMNS)
    names = [name for name in KNOWN if name.startswith("SF")]
    seconds = [solve(name, share, "tntp/SiouxFalls_trips.tntp") for name in names for share in (0.25, 0.5, 0.75)]
    print(f"\nMedian {median(seconds):.1f} s, longest {max(seconds):.1f} s.")


def larger_networks() -> None:
    heading(*COLUMNS)
    solve("EM_DNDP_10_1", 0.5, "dndp/EM_trips.txt", 4)
    solve("BMC_DNDP_10_1", 0.5, "dndp/BMC_trips.txt", 2)


if __name__ == "__main__":
    run_parts(sioux_falls, larger_networks)
