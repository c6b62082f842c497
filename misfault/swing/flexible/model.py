"""Running the flexible model, on finer meshes and with shorter steps until its answer can be trusted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from misfault.errors import SimulationError
from misfault.runtime.compiled import Floats
from misfault.swing import approach, energy
from misfault.swing.case import Case
from misfault.swing.flexible import gap, layout
from misfault.swing.flexible.mesh import Mesh
from misfault.swing.flexible.mesh_run import MeshRun
from misfault.swing.proof.cables import CableBound
from misfault.swing.proof.ring_down import Ringing, ring_down
from misfault.swing.rest import Rest
from misfault.swing.run import Swing

ENERGY_LIMIT = 5e-3
AGREEMENT = 0.015  # metres between two meshes; after a brief, hard blow the finer may be off by as much again
_MESHES = (20, 40, 80, 160)
_STEP_SHARES = (0.9, 0.45, 0.2, 0.08)  # of the longest stable step


@dataclass(frozen=True)
class FlexibleSwing(Swing):
    """`spreads` is how far each pair's least distance differs between the two finest meshes."""

    run: MeshRun
    spreads: Floats
    is_settled: bool = True

    @property
    def mesh(self) -> Mesh:
        """As the run left it."""
        return self.run.mesh

    @property
    def rest_distances(self) -> Floats:
        return self.run.pairs.rest_distances

    def peak_tensions(self) -> Floats:
        """(wires, elements)."""
        return self.mesh.elements(layout.PEAK_TENSION)


def _is_balanced(swing: Swing) -> bool:
    return swing.end >= 0 and bool((swing.account[energy.RELATIVE_ERROR] <= ENERGY_LIMIT).all())


def _unbalanced(case: Case, swing: Swing) -> SimulationError:
    errors = swing.account[energy.RELATIVE_ERROR]
    name = case.wire_names[int(np.argmax(errors))]
    detail = f"by {errors.max():.1%}, and the limit is {ENERGY_LIMIT:.1%}" if swing.end >= 0 else "without bound"
    return SimulationError(
        f"The energy of wire {name} does not balance: even with the shortest steps, work and energy differ {detail}. "
        "The wires snap taut too violently to follow; check the current and the conductor. Treat the span as not clear."
    )


def _balanced(case: Case, rest: Rest, elements: int, longest_share: float) -> FlexibleSwing:
    for share in (share for share in _STEP_SHARES if share <= longest_share):
        run = MeshRun(case, rest, elements, share)
        run.advance(rest.run_time)
        if _is_balanced(swing := run.so_far()):
            return FlexibleSwing(**vars(swing), run=run, spreads=np.zeros(len(rest.distances)))
    raise _unbalanced(case, swing)


def _least_margin(swing: Swing, rest: Rest) -> float:
    return float((swing.approaches[approach.DISTANCE] - rest.contact_distances).min())


def _spreads(coarse: Swing, fine: Swing) -> Floats:
    """Two runs that stop at the same contact agree, whatever the other pairs were doing at that instant."""
    differences: Floats = np.abs(coarse.approaches[approach.DISTANCE] - fine.approaches[approach.DISTANCE])
    return 0 * differences if abs(coarse.first_contact - fine.first_contact) < 0.02 else differences


def swing_flexible(case: Case, rest: Rest) -> FlexibleSwing:
    """Halve the elements until two meshes agree. If they never do, the closer approach of the last two governs."""
    most = (layout.MOST_ELEMENTS - len(case.spacers)) // (1 + len(rest.following))
    fine = _balanced(case, rest, _MESHES[0], _STEP_SHARES[0])
    for elements in (elements for elements in _MESHES[1:] if elements <= min(most, rest.finest_mesh)):
        coarse, fine = fine, _balanced(case, rest, elements, fine.run.step_share)
        spreads = _spreads(coarse, fine)
        if spreads.max() <= AGREEMENT and (coarse.first_contact < math.inf) <= (fine.first_contact < math.inf):
            return replace(fine, spreads=spreads)
        # The finest mesh is slow, and is worth its time only while the verdict is in doubt.
        margins = _least_margin(coarse, rest), _least_margin(fine, rest)
        if elements > _MESHES[1] and (max(margins) <= 0 or min(margins) > 2 * spreads.max()):
            break
    closer = min(fine, coarse, key=lambda swing: max(_least_margin(swing, rest), 0))
    return replace(closer, spreads=spreads, is_settled=False)


def ring_flexible(case: Case, rest: Rest, swing: FlexibleSwing) -> FlexibleSwing:
    """Go on with a clear run whose last shot is over, on the mesh that it chose, until it is proved."""
    run, closest = swing.run, swing.approaches[approach.DISTANCE]

    def advance(until: float) -> float | None:
        run.advance(until)
        return run.end if _is_balanced(now := run.so_far()) and now.first_contact == math.inf else None

    affordable = replace(rest, last_time=min(rest.last_time, run.affordable))
    bounds = ring_down(affordable, Ringing(CableBound(run.mesh).clearances, advance), swing.end, closest)
    if not _is_balanced(rung := run.so_far()):
        if run.step_share <= _STEP_SHARES[-1]:
            raise _unbalanced(case, rung)
        again = _balanced(case, rest, run.elements, 0.99 * run.step_share)
        again = replace(again, spreads=swing.spreads, is_settled=swing.is_settled)
        return again if again.first_contact < math.inf else ring_flexible(case, rest, again)
    never_closer = None
    if bounds and rung.first_contact == math.inf:
        # An approach that was seen is known only as well as the two meshes agree on it.
        seen = np.minimum(closest - swing.spreads, rung.approaches[approach.DISTANCE]) - gap.TOLERANCE
        never_closer = np.minimum(bounds[-1].distances, seen).clip(min=0.0)
    return replace(swing, **vars(replace(rung, bounds=bounds, never_closer=never_closer)))
