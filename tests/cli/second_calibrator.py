"""Colorimetry from CIE 1931's definitions, and a calibration from the specification alone."""
import struct
import zlib

import numpy as np

from second_decoder import Flash

SRGB = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
D65 = (0.3127, 0.3290)
MILLION = 10**6


def xyz(xy):
    """Of one lumen."""
    x, y = np.asarray(xy, float).T
    return np.array([x / y, np.ones_like(x), (1 - x - y) / y])


def light(times, flux, xy=SRGB):
    """The XYZ of three LEDs that are lit for these times."""
    return xyz(xy) @ (np.asarray(times, float) * flux)


def chromaticity(tristimulus):
    return tristimulus[:2] / tristimulus.sum()


def times_for(white, flux, xy=SRGB):
    times = np.linalg.solve(xyz(xy), xyz(white)) / flux
    return times / times.sum()


def release_ticks(flash):
    """The release's minor version, and its ticks of white and lit ticks for each sequence."""
    count = 1 + sum(3 + len(sequence.slots) for sequence in flash.sequences)
    words = iter(struct.unpack(f"<{count}I", flash.catalog_bytes[-4 * count:]))
    return next(words), [([next(words) for _ in range(3)], [next(words) for _ in sequence.slots])
                         for sequence in flash.sequences]


def take(lit, offers, ticks):
    taken, total, so_far = min(ticks, sum(offers.values())), sum(offers.values()), 0
    for slot, offer in offers.items() if taken else ():
        lit[slot] -= taken * (so_far + offer) // total - taken * so_far // total
        so_far += offer
    return ticks - taken


def dim(sequence, lit, led, scale, tick_hz):
    own = [i for i, slot in enumerate(sequence.slots) if slot.led == led and lit[i]]
    plane = {i: sequence.slots[i].plane for i in own}
    total = [sum(lit[i] for i in own if plane[i] == p) for p in range(sequence.planes + 1)]
    channel = np.cumsum([0] + [a != 2 * b for a, b in zip(total, total[1:])])
    start = np.cumsum([0] + [slot.ticks for slot in sequence.slots]).tolist()
    spare = {}
    for i in own:
        wait = min((start[j] - start[i] - 1) % sequence.frame_ticks + 1
                   for j in own if channel[plane[j]] == channel[plane[i]])
        spare[i] = min(lit[i], max(0, tick_hz // 200 - (wait - lit[i])))
    kept = 0
    for p in reversed(range(sequence.planes)):
        ideal = total[p] * scale
        doubles = total[p] == 2 * total[p + 1] and abs(2 * kept * MILLION - ideal) <= ideal // 400
        kept = 2 * kept if doubles else (ideal + MILLION // 2) // MILLION
        left = take(lit, {i: spare[i] for i in own if plane[i] == p}, total[p] - kept)
        take(lit, {i: lit[i] for i in own if plane[i] == p}, left)


def calibrated(sequence, white, lit, times, tick_hz):
    """A unit's lit ticks, from the release's."""
    lit = list(lit)
    white = [white[c] or sum(ticks for ticks, slot in zip(lit, sequence.slots) if slot.led == c + 1)
             for c in range(3)]
    if all(white) and all(slot.led != 4 for slot in sequence.slots):
        ratios = times / white
        for c, scale in enumerate(np.floor(ratios / ratios.max() * MILLION + 0.5).astype(int)):
            if scale < 997500:
                dim(sequence, lit, c + 1, int(scale), tick_hz)
    return lit


def edited(data, edit):
    """The image with both catalogs changed by `edit(bytearray, Flash)`, and all its CRCs right."""
    flash, data = Flash(data), bytearray(data)
    catalog = bytearray(flash.catalog_bytes)
    edit(catalog, flash)
    assert len(catalog) == len(flash.catalog_bytes) and catalog != flash.catalog_bytes
    for header in (flash.catalog.first_header, flash.catalog.first_header + flash.catalog.sector):
        (at,) = struct.unpack_from("<I", data, header + 16)
        data[at:at + len(catalog)] = catalog
        struct.pack_into("<I", data, header + 24, zlib.crc32(catalog))
        struct.pack_into("<I", data, header + 28, zlib.crc32(data[header:header + 28]))
    return bytes(data)
