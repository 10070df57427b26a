// What the program wrote into the page, unpacked when it is first needed.

function readData(kind, index = 0) {
  const source = byId(`${kind}-${index}`);
  return source && JSON.parse(source.textContent);
}

const facts = readData('facts');
const part = facts.part;
const rowBytes = Math.ceil(part.columns / 8);
const planeBytes = rowBytes * part.rows;

// In the order of dlpc_led.
const LEDS = [
  {name: 'Dark', tint: [200, 208, 220], channels: []},
  {name: 'Red', tint: [255, 99, 99], channels: [0]},
  {name: 'Green', tint: [74, 222, 128], channels: [1]},
  {name: 'Blue', tint: [96, 150, 255], channels: [2]},
  {name: 'White', tint: [240, 240, 240], channels: [0, 1, 2]},
];

// Gives each plane its LED, its position and its share of that LED's light there.
function weighPlanes(sequence) {
  const lit = sequence.slots.filter(slot => slot.led.channels.length && slot.lit);
  sequence.white = lit.some(slot => slot.led.channels.length === 3);
  sequence.base = [[0, 0, 0], [0, 0, 0]];
  for (const slot of lit) {
    const alike = lit.filter(other => other.led === slot.led && other.position === slot.position);
    const share = slot.lit / alike.reduce((sum, other) => sum + other.lit, 0);
    for (const channel of slot.invert ? slot.led.channels : [])
      sequence.base[slot.position][channel] += share;
    const plane = sequence.planes[slot.plane];
    if (!plane) continue;
    plane.led = slot.led;
    plane.position = slot.position;
    plane.share += slot.invert ? -share : share;
  }
}

// Each sub-frame's planes count from 00, as in a dump's file names.
function namePlanes(planes, positions) {
  const counts = [0, 0];
  for (const plane of planes) {
    plane.number = twoDigits(counts[plane.position]++);
    plane.name = positions > 1 ? `${plane.number}-${'ab'[plane.position]}` : plane.number;
  }
  return planes;
}

const unweighedPlanes = count =>
  Array.from({length: count}, (_, index) => ({index, led: LEDS[0], position: 0, share: 0}));

function readSequence(index) {
  const sequence = readData('sequence', index);
  if (!sequence) return null;
  let end = 0;
  sequence.slots = sequence.slots.map(([ticks, lit, plane, position, invert, led]) =>
    ({start: (end += ticks) - ticks, ticks, lit, plane, position, invert, led: LEDS[led]}));
  sequence.planes = unweighedPlanes(sequence.planes);
  weighPlanes(sequence);
  namePlanes(sequence.planes, sequence.positions);
  return sequence;
}

// Stretches of equal frames, with gaps where frames were left out.
class Reel {
  constructor(entries, decode) {
    this.entries = entries.map(([first, frames, base64]) => ({first, last: first + frames - 1, base64}));
    this.entries.sort((a, b) => a.first - b.first);
    this.frames = entries.reduce((sum, [, frames]) => sum + frames, 0);
    this.decode = decode;
  }

  // The entry that holds the frame or is nearest to it, and the frame that it stands for.
  nearest(frame) {
    let best = null;
    for (const entry of this.entries) {
      const held = clamp(frame, entry.first, entry.last);
      if (!best || Math.abs(held - frame) < Math.abs(best.frame - frame)) best = {entry, frame: held};
      if (entry.first > frame) break;
    }
    return best;
  }

  // Only the latest is kept decoded, as a large array's frame takes megabytes.
  async load(frame) {
    const found = this.nearest(frame);
    if (!found) return null;
    if (this.latest?.entry !== found.entry)
      this.latest = {entry: found.entry, content: this.decode(found.entry.base64)};
    return {frame: found.frame, content: await this.latest.content};
  }
}

function blobOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Blob([bytes]);
}

const decodePicture = base64 => createImageBitmap(blobOf(base64), {colorSpaceConversion: 'none'});

async function decodePlanes(base64) {
  const inflated = blobOf(base64).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(inflated).arrayBuffer());
}

// Null for a clip that is erased.
function readClip(index) {
  const data = readData('clip', index);
  if (!data) return null;
  const sequence = readSequence(facts.clips[index].sequence);
  return {
    ...facts.clips[index],
    ...data,
    sequence,
    planeList: sequence ? sequence.planes : namePlanes(unweighedPlanes(data.planeCount), 1),
    pictures: new Reel(data.pictures, decodePicture),
    planes: new Reel(data.planes, decodePlanes),
  };
}
