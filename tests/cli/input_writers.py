"""OpenEXR, Photoshop, BMP, Targa, DPX and GIF files, written from their specifications."""
import struct

import numpy as np

RED, GREEN, BLUE, GREY = (220, 40, 40), (40, 200, 60), (40, 60, 220), (128, 128, 128)


def card(width=64, height=32):
    """Four colours, so that every turn and mirror gives another picture."""
    return np.array([[RED, GREEN], [BLUE, GREY]], np.uint8).repeat(height // 2,
                                                                   0).repeat(width // 2, 1)


def with_alpha(pixels, alpha):
    return np.dstack([pixels, np.broadcast_to(alpha, pixels.shape[:2])]).astype(pixels.dtype)


def exr(channels, origin=(0, 0), display=None, **attributes):
    """Uncompressed scan lines. Each channel is an array of halves or of floats."""
    names = sorted(channels)
    height, width = channels[names[0]].shape
    window = (*origin, origin[0] + width - 1, origin[1] + height - 1)
    listed = b"".join(name.encode() + struct.pack("<xi4xii", channels[name].itemsize // 2, 1, 1)
                      for name in names)
    attributes = {
        "channels": ("chlist", listed + b"\0"), "compression": ("compression", b"\0"), "dataWindow":
        ("box2i", struct.pack("<4i", *window)), "displayWindow":
        ("box2i", struct.pack("<4i", *(display or window))), "lineOrder": ("lineOrder", b"\0"),
        "pixelAspectRatio": ("float", struct.pack("<f", 1)), "screenWindowCenter":
        ("v2f", bytes(8)), "screenWindowWidth": ("float", struct.pack("<f", 1)), **attributes}
    head = b"v/1\1\2\0\0\0" + b"".join(
        f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value
        for name, (kind, value) in attributes.items()) + b"\0"
    rows = [b"".join(channels[name][y].tobytes() for name in names) for y in range(height)]
    table = len(head) + 8 * height + np.arange(height, dtype="<i8") * (8 + len(rows[0]))
    return head + table.tobytes() + b"".join(
        struct.pack("<ii", origin[1] + y, len(row)) + row for y, row in enumerate(rows))


def layer(light, prefix="", kind="<f2"):
    """The channels of rows x columns x (3 or 4) values."""
    return {
        prefix + name: plane.astype(kind)
        for name, plane in zip("RGBA", np.moveaxis(light, 2, 0))}


def psd(pixels, mode=3, layers=0, resources=None, large=False, packed=False, palette=b"",
        tagged=b""):
    """Only the merged picture is complete. A negative count of layers says that it has alpha."""
    height, width, channels = pixels.shape
    length = ">Q" if large else ">I"
    listed = b"".join(b"8BIM" + struct.pack(">HHI", key, 0, len(body)) + body +
                      bytes(len(body) % 2) for key, body in (resources or {}).items())
    section = struct.pack(length, 4) + struct.pack(">h2xI", layers, 0) + tagged
    rows = [
        row.astype(row.dtype.newbyteorder(">")).tobytes() for plane in np.moveaxis(pixels, 2, 0)
        for row in plane]
    if packed:  # rows have 128 bytes at most, so each is one run or one literal
        rows = [
            bytes([257 - len(row), row[0]]) if len(set(row)) == 1 else bytes([len(row) - 1]) + row
            for row in rows]
        rows.insert(0, np.array([len(row) for row in rows], ">u4" if large else ">u2").tobytes())
    return (b"8BPS" + struct.pack(">H6xHIIHHI", 1 + large, channels, height, width,
                                  8 * pixels.itemsize, mode, len(palette)) + palette +
            struct.pack(">I", len(listed)) + listed + struct.pack(length, len(section)) + section +
            struct.pack(">H", packed) + b"".join(rows))


def bmp(pixels, space, primaries=(0, ) * 9, gamma=0, profile=b""):
    """With a BITMAPV5HEADER. The width is a multiple of 4."""
    height, width, _ = pixels.shape
    data = pixels[::-1, :, ::-1].tobytes()
    head = struct.pack("<IiiHH40x4s9I3I4I", 124, width, height, 1, 24, space[::-1],
                       *(round(value * 2**30) for value in primaries), *[round(gamma * 65536)] * 3,
                       4, 124 + len(data), len(profile), 0)
    return b"BM" + struct.pack("<I4xI", 138 + len(data) + len(profile), 138) + head + data + profile


def bmp_32(pixels, header_bytes=40, compression=0, masks=()):
    """With a fourth byte. The masks follow a header that is too short to hold them."""
    height, width, _ = pixels.shape
    data = pixels[::-1, :, [2, 1, 0, 3]].tobytes()
    head = struct.pack(f"<IiiHHI20x{len(masks)}I", header_bytes, width, height, 1, 32, compression,
                       *masks).ljust(header_bytes, b"\0")
    return b"BM" + struct.pack("<I4xI", 14 + len(head + data), 14 + len(head)) + head + data


def targa(pixels, alpha_bits=8, alpha_kind=None, gamma=(0, 0), order=0x20):
    """32 bits a pixel. With `alpha_kind` it has an extension area."""
    height, width, _ = pixels.shape
    data = struct.pack("<2xB9xHHBB", 2, width, height, 32,
                       order | alpha_bits) + pixels[..., [2, 1, 0, 3]].tobytes()
    if alpha_kind is None:
        return data
    return (data + struct.pack("<H476xHH12xB", 495, *gamma, alpha_kind) +
            struct.pack("<II", len(data), 0) + b"TRUEVISION-XFILE.\0")


def dpx(codes, transfer, black=0, white=1023, orientation=0, order=">"):
    """RGB of 10 bits."""
    height, width, _ = codes.shape
    data = (codes.astype(np.uint32) << np.uint32([22, 12, 2])).sum(2).astype(order + "u4").tobytes()
    head = struct.pack(order + "II8sI", 0x53445058, 2048, b"V2.0",
                       2048 + len(data)).ljust(768, b"\0")
    head += struct.pack(order + "HHIIIIfIfBBBBHHI", orientation, 1, width, height, 0, black, 0,
                        white, 0, 50, transfer, transfer, 10, 1, 0, 2048)
    return head.ljust(2048, b"\0") + data


def gif(size, frames, background=1):
    """Each frame is one pixel: its x, its index into black, white, red and blue, its delay in
    hundredths, and its disposal."""
    data = b"GIF89a" + struct.pack("<HHBBx", *size, 0x81,
                                   background) + bytes.fromhex("000000 ffffff ff0000 0000ff")
    for x, index, delay, disposal in frames:
        data += b"!\xf9\4" + struct.pack("<BH2x", disposal << 2, delay)
        data += b"," + struct.pack("<HHHHxBBHx", x, 0, 1, 1, 2, 2, 4 | index << 3 | 5 << 6)
    return data + b";"


def with_clean_aperture(movie, width, height, x=0, y=0):
    """Add a clap box to the only track of a MOV or MP4 whose index is at its end."""
    box = struct.pack(">I4s8i", 40, b"clap", width, 1, height, 1, x, 1, y, 1)
    data = bytearray(movie)
    parents = [
        data.rindex(name) - 4 for name in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd")]
    entry = parents[-1] + 16
    for at in (*parents, entry):
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + len(box))
    return bytes(data[:entry + 86] + box + data[entry + 86:])
