"""Gives Spinney's exports to OpenUSD and Blender, and checks what they find against its CSV.

Usage: read.py FOLDER, after `run` has written the exports there.
"""

import sys
from pathlib import Path

import bpy
import numpy as np
from pxr import Usd, UsdGeom

folder = Path(sys.argv[1])
trees = np.loadtxt(folder / "forest.csv", delimiter=",", skiprows=1)
branches = int((folder / "branches.txt").read_text())


def check(what: str, holds: bool) -> None:
    print(("ok     " if holds else "FAILED ") + what)
    if not holds:
        sys.exit(1)


def stand_right(matrices: list[np.ndarray]) -> bool:
    """Whether these transforms, for column vectors with Y up, are the CSV's trees."""
    if len(matrices) != len(trees):
        return False
    places = np.array([matrix[:3, 3] for matrix in matrices])
    for x, y, z, yaw, scale, _ in trees:
        matrix = matrices[np.linalg.norm(places - (x, y, z), axis=1).argmin()]
        cos, sin = np.cos(np.radians(yaw)) * scale, np.sin(np.radians(yaw)) * scale
        if not np.allclose(matrix[:3], [[cos, 0, sin, x], [0, scale, 0, y], [-sin, 0, cos, z]], atol=0.01):
            return False
    return True


def obj_figures(name: str) -> tuple[int, int, np.ndarray]:
    """The vertices, triangles and box of an OBJ file."""
    lines = (folder / name).read_text().splitlines()
    points = np.array([line.split()[1:4] for line in lines if line.startswith("v ")], dtype=float)
    return len(points), sum(line.startswith("f ") for line in lines), np.array([points.min(0), points.max(0)])


def usd_instances(name: str) -> list[np.ndarray]:
    stage = Usd.Stage.Open(str(folder / name))
    instancer = next(UsdGeom.PointInstancer(prim) for prim in stage.Traverse() if prim.IsA(UsdGeom.PointInstancer))
    time = Usd.TimeCode.Default()
    return [np.array(matrix).T for matrix in instancer.ComputeInstanceTransformsAtTime(time, time)]


vertices, triangles, box = obj_figures("tree.obj")
stage = Usd.Stage.Open(str(folder / "tree.usda"))
meshes = [UsdGeom.Mesh(prim) for prim in stage.Traverse() if prim.IsA(UsdGeom.Mesh)]
extent = UsdGeom.BBoxCache(Usd.TimeCode.Default(), ["default"]).ComputeWorldBound(stage.GetDefaultPrim()).GetRange()
check("a mesh has more than 65,535 vertices", max(len(mesh.GetPointsAttr().Get()) for mesh in meshes) > 65535)
check("USD: Y up, in metres", UsdGeom.GetStageUpAxis(stage) == "Y" and UsdGeom.GetStageMetersPerUnit(stage) == 1)
check("USD: the tree's vertices", sum(len(mesh.GetPointsAttr().Get()) for mesh in meshes) == vertices)
check("USD: its triangles", sum(len(mesh.GetFaceVertexCountsAttr().Get()) for mesh in meshes) == triangles)
check("USD: its bounds", np.allclose([extent.GetMin(), extent.GetMax()], box, atol=1e-3))
check("USD: where the trees stand", stand_right(usd_instances("forest.usda")))
check("USD: the shared branches", len(usd_instances("branches.usda")) == branches)

# From Blender's axes, with Z up, to Spinney's.
Y_UP = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])


def blender_import(name: str) -> list[tuple[str, np.ndarray]]:
    """Imports a file, and returns the name and transform of each mesh that is then seen."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    importers = {".glb": bpy.ops.import_scene.gltf, ".usda": bpy.ops.wm.usd_import, ".obj": bpy.ops.wm.obj_import}
    importers[Path(name).suffix](filepath=str(folder / name))
    seen = bpy.context.evaluated_depsgraph_get().object_instances
    return [(one.object.data.name, Y_UP @ np.array(one.matrix_world)) for one in seen if one.object.type == "MESH"]


def leafy_share(name: str) -> float:
    """Renders what is imported, and returns the share of the picture that is green."""
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=(0, -1.6 * box[1][1], box[1][1] / 2), rotation=(np.pi / 2, 0, 0))
    scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("sky")
    scene.world.color = (1, 1, 1)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 6, False
    scene.cycles.transparent_max_bounces, scene.view_settings.view_transform = 64, "Standard"
    scene.render.resolution_x = scene.render.resolution_y = 256
    scene.render.filepath = str(folder / f"{name}.png")
    bpy.ops.render.render(write_still=True)
    red, green, blue, _ = np.array(bpy.data.images.load(scene.render.filepath).pixels).reshape(-1, 4).T
    return float(np.mean((green > 1.1 * red) & (green > 1.2 * blue)))


for name in ["tree.glb", "tree.usda", "tree.obj"]:
    blender_import(name)
    objects = [one for one in bpy.data.objects if one.type == "MESH"]
    corners = np.array([Y_UP @ np.array(one.matrix_world) @ (*corner, 1) for one in objects for corner in one.bound_box])
    check(f"Blender: the triangles of {name}", sum(len(one.data.polygons) for one in objects) == triangles)
    check("Blender: its bounds", np.allclose([corners.min(0)[:3], corners.max(0)[:3]], box, atol=1e-3))
    check("Blender: its render has leaves", leafy_share(name) > 0.08)


def images_behind(material: str, socket: str) -> list[str]:
    """The pictures that feed an input of an imported material's shader."""
    pending = [bpy.data.materials[material].node_tree.nodes["Principled BSDF"].inputs[socket]]
    names = []
    while pending:
        for link in pending.pop().links:
            pending.extend(link.from_node.inputs)
            if link.from_node.type == "TEX_IMAGE":
                names.append(link.from_node.image.name)
    return names


blender_import("tree.obj")
check("Blender: the bark of tree.obj has its normal map", images_behind("bark", "Normal") == ["tree_bark_normal.png"])
check("Blender: its leaves have their mask", images_behind("leaves", "Alpha") == ["tree_leaves_opacity.png"])

blender_import("tree.glb")
nodes = bpy.data.materials["leaves"].node_tree.nodes
check("Blender: the leaves of tree.glb are clamped", {n.extension for n in nodes if n.type == "TEX_IMAGE"} == {"EXTEND"})
# Wood has no flutter and no phase, and the manual says that Blender shows such a phase as 1.
tree = next(one.data for one in bpy.data.objects if one.type == "MESH")
wood = next(face for face in tree.polygons if tree.materials[face.material_index].name == "bark")
check("Blender: it reads a wind weight v as 1 - v", tuple(tree.uv_layers[2].data[wood.loop_start].uv) == (0, 1))

for name in ["forest.glb", "plain.glb"]:
    # The importer turns a glTF mesh's vertices to Z up, and a USD stage as a whole.
    seen = [matrix @ Y_UP.T for mesh, matrix in blender_import(name) if "terrain" not in mesh]
    check(f"Blender: where the trees of {name} stand", stand_right(seen))
seen = [matrix for mesh, matrix in blender_import("forest.usda") if "bark" in mesh]
check("Blender: where the trees of forest.usda stand", stand_right(seen))

# The hedge's node has the name of the scope that holds a USD file's materials.
longest = np.loadtxt(folder / "hedge.csv", delimiter=",", skiprows=1)[:, -1].max()
stage = Usd.Stage.Open(str(folder / "hedge.usda"))
bark = next(prim for prim in stage.Traverse() if prim.IsA(UsdGeom.Mesh) and prim.GetName() == "bark")
distances = UsdGeom.PrimvarsAPI(bark).GetPrimvar("distance").Get()
check("USD: an attribute at each vertex", len(distances) == len(UsdGeom.Mesh(bark).GetPointsAttr().Get()))
check("USD: its greatest value", bool(np.isclose(max(distances), longest)))
blender_import("hedge.glb")
hedge = next(one.data for one in bpy.data.objects if one.type == "MESH")
check("Blender: that attribute", bool(np.isclose(max(one.value for one in hedge.attributes["_DISTANCE"].data), longest)))

check("USD: the trees of all layers", len(usd_instances("layers.usda")) == 11)
check("Blender: those trees, the mesh and the ground", len(blender_import("layers.glb")) == 13)
