// What the program wrote into the page, unpacked when it is first needed.

function readData(kind, index = 0) {
  const source = byId(`${kind}-${index}`);
  return source && JSON.parse(source.textContent);
}

const facts = readData('facts');
const part = {name: facts.part, columns: facts.columns, rows: facts.rows, ...facts.geometry};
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

// The lit ticks that make white, for red, green and blue at one position, as in preview/mirrors.c.
function ticksOfWhite(sequence, lit, position) {
  return sequence.whiteTicks.map((ticks, channel) => Math.floor(ticks / sequence.positions) || lit
    .filter(slot => slot.position === position && slot.led.channels.includes(channel))
    .reduce((sum, slot) => sum + slot.lit, 0));
}

// The colour of a plane that is shown under several LEDs.
function mixedTint(light) {
  const most = Math.max(...light);
  return light.map(level => srgbOf(level / most));
}

// Gives each plane its position, its LEDs, and the light that a set bit adds, where white is 1.
// With a palette, one plane is shown under several LEDs.
function weighPlanes(sequence) {
  const lit = sequence.slots.filter(slot => slot.led.channels.length && slot.lit);
  const white = [0, 1].map(position => ticksOfWhite(sequence, lit, position));
  sequence.white = lit.some(slot => slot.led.channels.length === 3);
  sequence.base = [[0, 0, 0], [0, 0, 0]];
  for (const slot of lit) {
    const plane = sequence.planes[slot.plane];
    for (const channel of slot.led.channels) {
      const share = slot.lit / white[slot.position][channel];
      if (slot.invert) sequence.base[slot.position][channel] += share;
      if (plane) plane.light[channel] += slot.invert ? -share : share;
    }
    if (!plane) continue;
    plane.leds = LEDS.filter(led => led === slot.led || plane.leds.includes(led));
    plane.position = slot.position;
    plane.tint = plane.leds.length > 1 ? mixedTint(plane.light) : slot.led.tint;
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
  Array.from({length: count}, (_, index) => ({index, leds: [], tint: LEDS[0].tint, position: 0, light: [0, 0, 0]}));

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

// A view of a clip. `size` is in its pixels before any reduction; only the ground has a `map`.
function readFilm(film) {
  if (!film?.reel.length) return null;
  const size = film.map?.pixels.map(pixels => pixels * film.reduction) ?? [part.width, part.height];
  return {...film, size, reel: new Reel(film.reel, decodePicture)};
}

// Null for a clip that is erased.
function readClip(index) {
  const data = {...readData('clip', index), ...readData('planes', index)};
  if (!data.films) return null;
  const sequence = readSequence(facts.clips[index].sequence);
  return {
    ...facts.clips[index],
    ...data,
    index,
    sequence,
    planeList: sequence ? sequence.planes : namePlanes(unweighedPlanes(data.planeCount), 1),
    films: {ground: readFilm(data.films.ground), picture: readFilm(data.films.picture)},
    planes: new Reel(data.planes, decodePlanes),
  };
}
