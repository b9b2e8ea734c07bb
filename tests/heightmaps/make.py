"""Writes this folder's files with GDAL and OpenEXR: 9 by 9 samples that rise evenly from left to right.

pip install rasterio OpenEXR && python make.py
"""

import numpy
import OpenEXR
import rasterio

RAMP = numpy.tile(numpy.arange(20, 101, 10), (9, 1))
TILES = {"tiled": True, "blockxsize": 16, "blockysize": 16}


def write_tiff(name, sample_type, bands=(RAMP,), palette=None, **options):
    place = rasterio.Affine(30, 0, 500_000, 0, -30, 5_000_000)
    shape = {"width": 9, "height": 9, "count": len(bands)}
    with rasterio.open(name, "w", dtype=sample_type, transform=place, **shape, **options) as file:
        file.write(numpy.stack(bands).astype(sample_type))
        if palette:
            file.write_colormap(1, palette)


write_tiff("zstd-big.tif", "float32", compress="zstd", predictor=3, bigtiff="yes", endianness="big", **TILES)
write_tiff("lzw-tiled.tif", "uint8", compress="lzw", predictor=2, **TILES)
write_tiff("half-float.tif", "float32", nbits=16)
write_tiff("twelve-bit.tif", "uint16", bands=[RAMP * 30], nbits=12)
write_tiff("palette.tif", "uint8", palette={index: (index, 90, 0) for index in range(256)}, photometric="palette")
write_tiff("planes.tif", "int16", bands=[RAMP, RAMP.T], interleave="band", compress="deflate")

OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, {"Y": RAMP.astype("float32")}).write("one-channel.exr")
halves = {name: RAMP.astype("float16") for name in "RGB"}
OpenEXR.File({"compression": OpenEXR.PIZ_COMPRESSION}, halves).write("half-rgb.exr")
