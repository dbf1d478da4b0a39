"""The controls of a chemical that spreads: its diffusion and its edges. Both change while the run goes on."""

from cellweb.model import spatial
from cellweb.model.changes import live_changes
from cellweb.model.edits import edges
from cellweb.model.numbers import DIFFUSION
from cellweb.model.schema import Edge, Model
from cellweb.model.wording import gradients, words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, number, row
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import sliders

VOXELS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16)


def controls(page: PageState, index: int) -> list[Node]:
    model, path = page.model, f"diffusion/{index}"
    name, unit = model.species_names[index], gradients.real_unit(model)
    diffusion = page.sliders["diffusions"][name]
    label = f"Diffusion (cells² {words.per_time(model, 'per unit time')})"
    fields = [number(path, label, diffusion, aria_label=f"Diffusion of {name}", data_eager="true")]
    if unit:
        real, spoken = float(f"{diffusion * unit:.4g}"), f"Diffusion of {name} in µm²/s"
        fields.append(number(f"{path}/real", "In µm²/s", real, aria_label=spoken, className="narrow"))
    present = live_changes.starting_with(model.model_copy(update={"schedule": []}), page.sliders)
    return [
        row(*fields),
        sliders.slider(page, DIFFUSION, index, f"Diffusion of {name}"),
        nodes.hint(gradients.distance_gone(present, name), id=f"distance:{index}"),
        *edge_fields(model, name, page.sliders["edges"][name], f"edge/{index}"),
    ]


def edge_fields(model: Model, name: str, edge: Edge, path: str) -> list[Node]:
    sides, chosen = spatial.open_sides(model.lattice), edges.choice_of(edge)
    held = spatial.held_sides(edge, model.lattice)
    if len(held) == len(sides) > 0 and len(set(held.values())) == 1:  # a run that repeats names every side
        chosen = edges.ALL
    singles = [(side, f"held at the {side}") for side in dict.fromkeys([*sides, *held])]
    options = [(edges.CLOSED, "closed"), (edges.ALL, "held all round"), *singles, (edges.APART, "each side its own")]
    fields = [nodes.choice(f"{path}/sides", "Edges", chosen, options, aria_label=f"Edges for {name}")]
    if chosen == edges.APART:
        apart = (
            number(f"{path}/{side}", side.title(), held.get(side), placeholder="closed", aria_label=f"{name}: {side}")
            for side in sides
        )
        return [row(*fields), html.Div(*apart, className="sides")]
    if chosen != edges.CLOSED:
        level, spoken = spatial.edge_level(edge), f"{name} at the edge"
        fields.append(number(f"{path}/level", "At (a site)", level, aria_label=spoken, className="narrow"))
    return [row(*fields)]


def voxel_fields(model: Model) -> list[Node]:
    """A voxel that does not divide the dish says what size the dish would take."""
    lattice = model.lattice
    if not model.spatial_names and lattice.voxel == 1:
        return []

    def label(voxel: int) -> str:
        size = spatial.fitting_size(lattice, voxel)
        text = "1 site" if voxel == 1 else f"{' × '.join([str(voxel)] * len(size))} sites"
        return text if size == lattice.size else f"{text}, in a dish of {' × '.join(map(str, size))}"

    voxels = sorted({lattice.voxel, *(voxel for voxel in VOXELS if voxel <= min(lattice.size))})
    return [
        nodes.choice("lattice/voxel", "Voxel", lattice.voxel, [(voxel, label(voxel)) for voxel in voxels]),
        nodes.hint("Chemicals that spread are counted in voxels. Larger ones are faster and smoother, but coarser."),
    ]
