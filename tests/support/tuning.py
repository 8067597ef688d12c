"""Make small problems take the routes that are meant for large ones, and see what they did."""

from lars._base._tuning import tuned
from lars._results._parts import Parts

__all__ = ["EAGER_PARTITIONS", "FACTORS_AS_LEVELS", "TINY_WORKING_SETS", "counters", "tuned"]

TINY_WORKING_SETS = {"round_entries": 3, "spare_per_entry": 1, "most_share": 2}  # often go back
TINY_WORKING_SETS |= {"least_watched": 1}
EAGER_PARTITIONS = {"partition_columns": 0, "partition_cost": 0}
FACTORS_AS_LEVELS = {"coded_width": 1, "coded_entries": 1, "condensed_rows": 50}


def counters(fit):
    return Parts.of(fit).solution.counters
