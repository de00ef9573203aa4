"""Small finite-element matrices for parts of a mesh, which are assembled with NumPy and never factorised by PETSc."""

import numpy as np
from scipy import sparse

from crankx.model.arrays import Floats, Ints, Mask, renumbered
from crankx.model.fe.elements import GAUSS_POINTS, gauss_gradients, jacobians, quadrature, shape_functions
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.surface import Surface

_POINTS, _WEIGHTS = quadrature(2, 4)
_VALUES = shape_functions(_POINTS)[0]
_BLOCK = 512
"""So many elements are worked on at once; chosen to stay in the processor's cache."""


def surface_mass(surface: Surface, triangles: Mask) -> tuple[Ints, sparse.csr_array]:
    """Return the nodes of some triangles, and the matrix that takes tractions at those nodes to nodal forces."""
    nodes, own = renumbered(surface.triangles[triangles])
    own = own.reshape(-1, 6)
    areas = np.linalg.norm(surface.area_vectors(_POINTS, triangles), axis=2) * _WEIGHTS
    blocks = (_VALUES.T * areas[:, None]) @ _VALUES
    places = np.repeat(own, 6, axis=1).ravel(), np.tile(own, 6).ravel()
    return nodes, sparse.csr_array((blocks.ravel(), places), shape=(len(nodes), len(nodes)))


def vertex_mass(mesh: Mesh) -> tuple[Ints, sparse.csr_array]:
    """Return the vertices, and the matrix (node, vertex) that takes a force per volume at them to nodal forces."""
    vertices, own = renumbered(mesh.tets[:, :4])
    linear = np.column_stack([1 - GAUSS_POINTS.sum(axis=1), GAUSS_POINTS])
    products = shape_functions(GAUSS_POINTS)[0][:, :, None] * linear[:, None]
    blocks = jacobians(mesh.nodes[mesh.tets], GAUSS_POINTS) / 24 @ products.reshape(4, -1)
    places = np.repeat(mesh.tets, 4, axis=1).ravel(), np.tile(own.reshape(-1, 4), 10).ravel()
    return vertices, sparse.csr_array((blocks.ravel(), places), shape=(len(mesh.nodes), len(vertices)))


def internal_forces(nodes: Floats, tets: Ints, displacement: Floats, poisson: float) -> Floats:
    """Return the nodal forces K u of some elements for a modulus of 1, by the quadrature of the assembled stiffness.

    Both u and the result are (node, 3, vector) or (3 * node, vector).
    """
    if not displacement.size:
        return displacement
    flat, forces = displacement.reshape(len(nodes), -1), []
    for block in np.array_split(tets, len(tets) // _BLOCK + 1):
        gradients, volumes = gauss_gradients(nodes[block])
        gradient = (gradients.reshape(-1, 12, 10) @ flat[block]).reshape(volumes.size, 3, 3, -1)
        stress = gradient + gradient.swapaxes(1, 2)
        swelling = 2 * poisson / (1 - 2 * poisson) * (gradient[:, 0, 0] + gradient[:, 1, 1] + gradient[:, 2, 2])
        for axis in range(3):
            stress[:, axis, axis] += swelling
        gradients *= volumes[..., None, None] / (2 * (1 + poisson))
        forces.append(gradients.reshape(-1, 12, 10).swapaxes(1, 2) @ stress.reshape(len(block), 12, -1))
    to_nodes = sparse.csc_array((np.ones(tets.size), tets.ravel(), np.arange(tets.size + 1)), (len(nodes), tets.size))
    return np.asarray(to_nodes @ np.concatenate(forces).reshape(tets.size, -1)).reshape(displacement.shape)


def coupling_to(mesh: Mesh, nodes: Ints, poisson: float) -> sparse.csr_array:
    """Return the columns of the stiffness (3 * mesh node, 3 * given node) that belong to some ascending `nodes`."""
    given = np.isin(mesh.tets, nodes)
    tets, given = mesh.tets[given.any(axis=1)], given[given.any(axis=1)]
    gradients, volumes = gauss_gradients(mesh.nodes[tets])
    element, place = np.nonzero(given)
    own = gradients[element, :, :, place] * volumes[element, :, None] / (2 * (1 + poisson))
    # products[u, a, i, j] is the integral of mu dN_a/dx_i dN_b/dx_j, with b the given node of use u.
    products = np.einsum("upia,upj->uaij", gradients[element], own, optimize=True)
    blocks = 2 * poisson / (1 - 2 * poisson) * products + products.swapaxes(2, 3)
    blocks += np.einsum("uaii->ua", products)[..., None, None] * np.eye(3)
    rows = 3 * tets[element][:, :, None, None] + np.arange(3)[:, None]
    columns = 3 * np.searchsorted(nodes, tets[element, place])[:, None, None, None] + np.arange(3)
    places = tuple(np.broadcast_to(each, blocks.shape).ravel() for each in (rows, columns))
    return sparse.csr_array((blocks.ravel(), places), shape=(mesh.unknowns, 3 * len(nodes)))
