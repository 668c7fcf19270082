"""The journal of changed nodes, by which undoing a step costs only what it changed."""

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import LOADS, WINDOWS
from solver.routes.state import Network, Tours


@inlined
def note_change(tours: Tours, node: int) -> None:
    tours.changed[tours.changed_count] = node
    tours.changed_count += not tours.is_changed[node]
    tours.is_changed[node] = True


@kernel
def copy_changes(net: Network, journal: Tours, source: Tours, target: Tours) -> None:
    """Makes the target equal to the source, given that they differ only in the journal's nodes."""
    for index in range(journal.changed_count):
        node = journal.changed[index]
        target.after[node] = source.after[node]
        target.before[node] = source.before[node]
        target.route[node] = source.route[node]
        target.rank[node] = source.rank[node]
        if WINDOWS:
            target.clock[node] = source.clock[node]
            target.lateness[node] = source.lateness[node]
            target.latest[node] = source.latest[node]
        journal.is_changed[node] = False
    journal.changed_count = 0
    for route in range(net.routes):
        target.length[route] = source.length[route]
        if WINDOWS:
            target.warp[route] = source.warp[route]
        if LOADS:
            target.load[route] = source.load[route]
            target.stop_count[route] = source.stop_count[route]
            target.strays[route] = source.strays[route]
    target.value = source.value
