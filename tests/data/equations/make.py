"""Have R evaluate the equation of each model in tests/support/equations.py, and record both.

Run it from tests/, with Rscript on the path: python -m data.equations.make
"""

import json
import subprocess
from pathlib import Path

import pandas as pd
from support.equations import cases

HERE = Path(__file__).parent


def for_r(name, column):
    if column.dtype.kind == "M":
        kind = "day" if (column == column.dt.normalize()).all() else "moment"
        column = (column - pd.Timestamp(0)).dt.total_seconds()
    elif column.dtype.kind == "m":
        kind, column = "seconds", column.dt.total_seconds()
    elif isinstance(column.dtype, pd.CategoricalDtype):
        kind = "factor"
    else:
        kind = {"f": "double", "i": "integer", "b": "logical"}.get(column.dtype.kind, "character")
    values = [None if pd.isna(value) else value for value in column.tolist()]
    return {"name": name, "kind": kind, "values": values}


if __name__ == "__main__":
    asked = {
        name: {"equation": model.equation(), "data": [for_r(*each) for each in new.items()]}
        for name, model, new in cases()
    }
    command = ["Rscript", HERE / "evaluate.R"]
    output = subprocess.check_output(command, input=json.dumps(asked), encoding="utf-8")
    recorded = {
        name: {"equation": asked[name]["equation"], "value": value}
        for name, value in json.loads(output).items()
    }
    lines = (f"{json.dumps(name)}: {json.dumps(case)}" for name, case in recorded.items())
    (HERE / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
