// How bright a clip is drawn. Its stored pictures are scaled to its own white. Here they are put on
// a scale that they share with other clips, and the ground gets its ambient light.
/* global byId, facts, number, setText, srgbOf */
/* exported AmbientSlider, isAsStored, lightOf, relight */

const AMBIENT_STOPS_LUX = [0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 2000];

const LIGHT_OF_CODE = Array.from({length: 256}, (_, code) =>
  code <= 10 ? code / 255 / 12.92 : ((code / 255 + 0.055) / 1.055) ** 2.4);

// For each clip, the list of all clips that `then` joins it to, directly or through others.
function joinedClips() {
  const lists = facts.clips.map((_, index) => [index]);
  facts.clips.forEach(({then}, index) => {
    if (then < 0 || lists[then] === lists[index]) return;
    const both = [...lists[index], ...lists[then]];
    for (const member of both) lists[member] = both;
  });
  return lists.map(list => list.map(index => facts.clips[index]));
}

const JOINED = joinedClips();

// What is drawn is `ambient` plus `gain` times the stored light, where the screen's white is 1.
function lightOf(clip, layer, ambientLux) {
  if (!layer.whole) return {gain: 1, ambient: 0};
  const onGround = Boolean(layer.film?.map);
  if (onGround && facts.brightestLux) {
    const whiteLux = facts.brightestLux + ambientLux;
    return {gain: clip.luxPerLumen * facts.lumens / whiteLux, ambient: ambientLux / whiteLux};
  }
  const white = other => onGround ? other.luxPerLumen : other.gain;
  return {gain: white(clip) / Math.max(...JOINED[clip.index].map(white)) || 1, ambient: 0};
}

const isAsStored = ({gain, ambient}) => Math.abs(gain - 1) < 1e-4 && !ambient;

// Changes an image in place. The scales in metres beside a ground stay as they are.
function relight(image, {gain, ambient}, map) {
  const codes = Uint8Array.from(LIGHT_OF_CODE, light => srgbOf(ambient + gain * light));
  const [left, bottom] = map?.scales ?? [0, image.height];
  const {data, width} = image;
  for (let y = 0; y < bottom; y++) {
    for (let at = 4 * (y * width + left), end = 4 * (y + 1) * width; at < end; at += 4) {
      data[at] = codes[data[at]];
      data[at + 1] = codes[data[at + 1]];
      data[at + 2] = codes[data[at + 2]];
    }
  }
  return image;
}

// The names are a rough guide to the light out of doors.
const nameOfAmbient = lux =>
  lux < 1 ? 'night' : lux < 30 ? 'lit street' : lux < 300 ? 'dusk' : 'dull day';

class AmbientSlider {
  constructor(redraw) {
    this.stops = [...new Set([...AMBIENT_STOPS_LUX, facts.ambientLux])].sort((a, b) => a - b);
    this.input = Object.assign(byId('ambient'), {max: this.stops.length - 1});
    this.input.value = this.stops.indexOf(facts.ambientLux);
    this.input.oninput = () => {
      this.label();
      redraw();
    };
    byId('ambient-row').hidden = !facts.brightestLux;
    this.label();
  }

  get lux() {
    return this.stops[this.input.value];
  }

  label() {
    const words = `${number(this.lux, 2)}\u00a0lux, ${nameOfAmbient(this.lux)}`;
    setText('ambient-lux', words);
    this.input.setAttribute('aria-valuetext', words);
  }
}
