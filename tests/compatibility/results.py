"""Runs version 1's plugins, scenes and grammars in today's executable.

Usage: results.py SPINNEY SOURCE LIBRARIES SCRATCH, where SOURCE holds version 1's files and LIBRARIES the plugins that
were built from them.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

spinney, source, libraries, scratch = map(Path, sys.argv[1:])


def check(what: str, holds: bool, detail: object = "") -> None:
    print(f"ok     {what}" if holds else f"FAILED {what}\n{detail}", flush=True)
    if not holds:
        sys.exit(1)


def run(*arguments: object) -> dict[str, Any]:
    """The JSON of a command. It must have no error and no warning."""
    words = [str(word) for word in arguments]
    result: dict[str, Any] = json.loads(subprocess.run([spinney, *words, "--json"], capture_output=True).stdout)
    problems = result["errors"] + result["warnings"]
    if problems:
        check(" ".join(words), False, problems)
    return result


def plugin_folder(name: str, patterns: list[str]) -> Path:
    """A new folder with the libraries whose names match."""
    folder = scratch / name
    folder.mkdir(parents=True)
    for pattern in patterns:
        for library in libraries.glob(pattern):
            if library.suffix in (".so", ".dylib"):
                shutil.copy(library, folder)
    return folder


def hashes(result: dict[str, Any]) -> dict[str, str]:
    """The hash of each node's output. A LOD scheme's is left out, since pictures may improve."""
    return {name: node["hash"] for name, node in result["nodes"].items() if "levels" not in node["stats"]}


shutil.rmtree(scratch, ignore_errors=True)

examples = plugin_folder("examples", ["libexample_*", "libfir.*"])
scenes = sorted(source.glob("plugins/examples/*/scene.ron"))
check("every example of version 1 is built", len(list(examples.iterdir())) == len(scenes) == 6)
for scene in scenes:
    frame = run("render", scene, "--plugin-dir", examples, "--size", "64x64", "-o", scratch / "picture.png")["frame"]
    check(f"version 1's example `{scene.parent.name}` loads, runs and is drawn", frame["triangles"] > 0)

# An unpacked folder has all of version 1's shaders. Here its leaves are edited away, to see that it is used.
shaders = scratch / "shaders"
shutil.copytree(source / "shaders", shaders)
forest = ["render", source / "scenes/schemes.ron", "--camera", "inside", "--size", "320x240"]
for node in ["auto", "hybrid", "slices"]:
    frame = run(*forest, "--node", node, "--shader-dir", shaders, "-o", scratch / f"{node}.png")["frame"]
    check(f"version 1's shader folder draws the scheme `{node}`", frame["triangles"] > 0)
foliage = shaders / "foliage.wgsl"
foliage.write_text(foliage.read_text().replace(">= 0.5", ">= 9.0"))
run(*forest, "--node", "auto", "--shader-dir", shaders, "-o", scratch / "edited.png")
check("an edit to that folder shows", (scratch / "edited.png").read_bytes() != (scratch / "auto.png").read_bytes())

modifiers = plugin_folder("modifiers", ["libspinney_faulty.*"])
for instancer in ["UniqueTrees", "BranchCache"]:
    scene = scratch / "chain.ron"
    scene.write_text(
        f"""Scene(version: 1, nodes: {{
            "ground": Terrain(size: 300), "sites": Scatter(terrain: "ground", count: 2000),
            "tree": SpaceColonization(branches: 364), "leaning": Lean(plant: "tree"),
            "forest": {instancer}(sites: "sites", species: ["leaning"]),
        }})"""
    )
    stats = run("build", scene, "--plugin-dir", modifiers, "--assemble")["nodes"]["forest"]["stats"]
    what = f"a modifier built for version 1 gives distinct trees under {instancer}, in a worker"
    check(what, stats["distinct_trees"] >= 1980, stats)

built_in = plugin_folder("built-in", ["libspinney_[!f]*"])
plugins = run("plugin", "list", "--plugin-dir", built_in)["plugins"]
replaced = [plugin for plugin in plugins if str(built_in) in (plugin["library"] or "")]
check("version 1's built-in plugins load in place of today's", len(replaced) == 8, plugins)

frame = run(*forest, "--node", "auto", "--plugin-dir", built_in, "-o", scratch / "picture.png")["frame"]
check("version 1's AutoLod draws near trees, instanced", frame["draw_calls"] < 30 and frame["expanded_trees"] > 0, frame)

folders = [source / "scenes", source / "tests/compatibility/1", source / "tests/grammars"]
files = sorted(file for folder in folders for file in folder.rglob("*") if file.suffix in (".ron", ".lsys", ".xml"))
for file in files:
    then = hashes(run("build", file, "--plugin-dir", built_in))
    now = hashes(run("build", file))
    if not then or then != now:
        check(f"{file.relative_to(source)} gives what version 1's plugins give", False, f"{then}\n{now}")
check(f"{len(files)} scenes and grammars of version 1 give, bit for bit, what its plugins give", len(files) > 30)
