"""Fail if some modules of the package import each other in a circle, types included.

import-linter's contract for this counts a subfolder as one module, and ours are by topic.
"""

import sys
from graphlib import CycleError, TopologicalSorter

import grimp

graph = grimp.build_graph("lars", cache_dir=None)
# grimp cannot see compiled modules, and takes an import of `lars._core` for one of `lars`.
imports = {name: graph.find_modules_directly_imported_by(name) - {"lars"} for name in graph.modules}
try:
    TopologicalSorter(imports).prepare()
except CycleError as error:
    sys.exit("A circle of imports: " + " -> ".join(reversed(error.args[1])))
