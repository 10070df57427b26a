"""The hashes of docs/content-hash.md, from that page and the formats, with hashlib alone."""
import hashlib
import struct

NONE = 0xFFFFFFFF


def numbers(*values):
    return struct.pack(f"<{len(values)}I", *values)


def text(value):
    data = value.encode() if isinstance(value, str) else value
    return numbers(len(data)) + data


def sha256(*items):
    return hashlib.sha256(b"".join(items)).hexdigest()


def whole(target, bitstream, controller, power_up, clips):
    """`clips` are pairs of name and hash. Returns content_sha256 and the clips' hashes."""
    return (sha256(text(target), text(bitstream), text(controller), numbers(power_up, len(clips)),
                   *(text(name) + text(digest) for name, digest in clips)),
            [digest for _, digest in clips])


def of_open(flash):
    header = next(at for at in range(0, len(flash), 4096) if flash[at:at + 8] == b"DLPCPACK")
    major, minor, _, start, length = struct.unpack_from("<2H3I", flash, header + 8)
    catalog = flash[start:start + length]
    fpga_bytes, _, count, step, entries, _, power_up, sequences = struct.unpack_from(
        "<2I2HI2HI", catalog, 32)

    def name(clip):
        at, size = struct.unpack_from("<2I", catalog, entries + clip * step + 32)
        return catalog[at:at + size]

    def clip_hash(clip):
        entry = entries + clip * step
        body, size, _, frames, table, rest, rest_ms, sequence, flags, rest_planes = (
            struct.unpack_from("<7IH2B", catalog, entry))
        repeat, then = 0, 0xFFFF
        if (major, minor) >= (1, 1) and step >= 84:
            repeat, then = struct.unpack_from("<2H", catalog, entry + 68)
        slots, _, slot_count, planes, positions = struct.unpack_from(
            "<2IH2B", catalog, sequences + 12 * sequence)
        return sha256(numbers(frames, table, rest, rest_planes, rest_ms, flags & 1, repeat),
                      text(name(then) if repeat and then != 0xFFFF else ""),
                      numbers(planes, positions, slot_count),
                      *(numbers(*struct.unpack_from("<2I4B", catalog, slots + 12 * slot))
                        for slot in range(slot_count)),
                      numbers(size), flash[body:body + size])

    return whole("open", sha256(flash[:fpga_bytes]),
                 sha256(numbers(*struct.unpack_from("<2B3H3I", catalog))),
                 NONE if power_up == 0xFFFF else power_up,
                 [(name(clip), clip_hash(clip)) for clip in range(count)])


def of_stock(flash, planes=20, bitstream_bytes=0x838DC):
    """For an image whose clips are present or erased."""
    def words(at, count):
        return struct.unpack_from(f"<{count}I", flash, at)

    def clip_hash(address, rate, frames):
        if flash[address:address + 4].strip(b"\xff") == b"":
            return sha256(numbers(rate, frames, 1))
        records = [at for table in words(address, frames) for at in words(table, planes)]
        return sha256(numbers(rate, frames, 0),
                      *(flash[at:at + 4 + words(at, 1)[0]] for at in records))

    block = flash.index(b"DEFC", bitstream_bytes) - 4
    sequences = [struct.unpack_from("<I4H", flash, block + 32 + 12 * i)
                 for i in range(words(block + 28, 1)[0])]
    listed = block + 32 + 12 * len(sequences)
    clips = [struct.unpack_from("<I2H", flash, listed + 12 + 8 * i)
             for i in range(words(listed + 8, 1)[0])]
    addresses = [clip[0] for clip in clips]
    config, _, count = words(block + 8, 3)
    writes = [words(config + 4 + 8 * i, 2) for i in range(count)]
    last = dict(writes)
    plays = last.get(0x74, 2) != 2 and last.get(0x64) in addresses
    controller = sha256(
        numbers(len(sequences)),
        *(numbers(*entry) + flash[at:at + 4096] for at, *entry in sequences), numbers(count),
        *(numbers(register, addresses.index(value) if register == 0x64 and value in addresses
                  else value) for register, value in writes))
    return whole("stock", sha256(flash[:bitstream_bytes]), controller,
                 addresses.index(last[0x64]) if plays else NONE,
                 [(str(number), clip_hash(*clip)) for number, clip in enumerate(clips)])
