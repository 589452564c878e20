"""Makes land.txt from Natural Earth's 1:110m countries. README.md says how to run it."""

import sys
from collections.abc import Iterator
from pathlib import Path

import shapefile  # type: ignore[import-untyped,unused-ignore]
import shapely
from shapely.geometry import LineString, box, shape

# Under a pixel on a globe 500 pixels wide.
TOLERANCE_DEG = 0.15
# Closes the slivers left where two countries' borders do not quite meet.
SLIVER_DEG = 0.01
# Inside the map's own edges, which cut Antarctica and Chukotka but are no coast.
WORLD = box(-179.95, -89.0, 179.95, 90.0)


def coasts(countries: Path) -> Iterator[LineString]:
    with shapefile.Reader(str(countries)) as reader:
        shapes = [shape(dict(each.__geo_interface__)) for each in reader.iterShapes() if each]
    land = shapely.union_all([each.buffer(SLIVER_DEG, join_style="mitre") for each in shapes])
    for line in shapely.get_parts(land.boundary.intersection(WORLD)):
        simple = line.simplify(TOLERANCE_DEG)
        if simple.length > 1.0:
            yield simple


def main() -> None:
    lines = (
        " ".join(f"{round(point[0], 1):g},{round(point[1], 1):g}" for point in coast.coords)
        for coast in coasts(Path(sys.argv[1]))
    )
    Path(__file__).with_name("land.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
