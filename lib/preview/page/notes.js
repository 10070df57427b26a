// What a designer should know about a clip, in sentences.
/* global byId, duration, dutyRange, element, facts, number, setNotice, setText */
/* exported metres, restInWords, showNotes, staysOn */

// Rest brings any clip within this range (docs/sequence.md), so a clip that is there needs none.
const RESTED_DUTY = [39, 61];

const metres = length => `${length.toFixed(Math.abs(length) < 0.1 ? 3 : 2)}\u00a0m`;
const twoFigures = value => value.toLocaleString('en', {maximumSignificantDigits: 2});

// As in the summary, a small picture gets its millimetres.
function sizeInWords({width_m: width, length_m: length}) {
  const digits = Math.min(width, length) < 0.1 ? 3 : 2;
  return `${width.toFixed(digits)}\u00a0m wide and ${length.toFixed(digits)}\u00a0m long`;
}

function litSize({ground}) {
  if (!ground) return '';
  return ground.lit?.width_m ? `Lights ${sizeInWords(ground.lit)}` : 'Lights nothing';
}

function groundNote({ground, luxOfWhite}) {
  if (!ground) return null;
  const mirror = sides => `${sides.map(twoFigures).join('\u00a0×\u00a0')}\u00a0mm`;
  const [nearLux, farLux] = [ground.lux_near, ground.lux_far].map(lux => twoFigures(lux ?? 0));
  const lux = nearLux === farLux ? `${farLux}\u00a0lux all over` : `${nearLux}\u00a0lux near and ${farLux}\u00a0lux far`;
  const place = area => `${sizeInWords(area)}, starting ${metres(Math.abs(area.near_m))} ` +
    `${area.near_m < 0 ? 'behind' : 'beyond'} the spot below the lens`;
  const frame = ground.turn_deg ? `is turned by ${number(ground.turn_deg, 1)}° in a box` : 'is';
  const lit = ground.lit?.width_m ? `What lights is ${place(ground.lit)}. ` : '';
  return `${lit}The whole frame, with its black, ${frame} ${place(ground)}. ` +
    `One mirror covers ${mirror(ground.mirror_near_mm)} at the near end and ` +
    `${mirror(ground.mirror_far_mm)} at the far end.${facts.lumens ? ` From ${number(facts.lumens, 1)}\u00a0lm, ${luxOfWhite ? 'white gives' : 'white at its gain would give'} ${lux}.` : ''}`;
}

function qualityNote(clip) {
  if (facts.stock) return null;
  const words = `${number(clip.quality, 1)} of 100. It will look ${clip.look}.`;
  return element('span', {className: clip.coarse ? 'warning' : ''}, words);
}

function paletteNote({palette}) {
  const colours = palette?.map(code => element('span', {className: 'colour'},
    element('span', {className: 'swatch', style: {background: code}}), code));
  return colours ? element('span', {}, ...colours) : null;
}

function gainNote({light_gain: lightGain}) {
  if (lightGain < 1.005) return null;
  return `Boost gives ${number(lightGain, 2)} times the light.`;
}

// As the player shows a clip at power-up, or after another.
const staysOn = clip => !clip.repeat && (clip.loop || clip.frames === 1);

function playsNote(clip) {
  if (facts.stock) return null;
  if (staysOn(clip)) return `It ${clip.loop ? 'loops' : 'is held'} until another clip is asked for.`;
  const times = clip.repeat > 1 ? `${number(clip.repeat)} times` : 'once';
  const next = facts.clips[clip.then];
  return `It plays ${times}, and then ${next ? `“${next.name}” follows without a gap` : 'the module goes dark'}.`;
}

// Each jump in light at this clip's end, and at its start if `before` has gone on to it.
function jumpNote(clip, before) {
  const joins = [[before, clip], [clip, facts.clips[clip.then]]].filter(([from]) => from?.jump);
  const sentences = joins.map(([from, to]) => {
    const ratio = from.jump;
    const [brighter, dimmer] = ratio > 1 ? [to, from] : [from, to];
    return `The light jumps ${ratio > 1 ? 'up' : 'down'}: “${brighter.name}” is ` +
      `${number(Math.max(ratio, 1 / ratio), 2)} times as bright as “${dimmer.name}”.`;
  });
  return sentences.join(' ');
}

const restInWords = clip => staysOn(clip)
  ? `${duration(clip.rest.seconds * clip.fps / clip.frames)} for each second that this clip is shown`
  : `${duration(clip.rest.seconds)} for each play`;

// The first sentence says what to do, and the others say why.
function dutyNote(clip) {
  if (!clip.duty) return null;
  const {min: least, max: most} = clip.duty;
  const range = `Mirrors are on for ${dutyRange(clip.duty)} of the time`;
  if (least >= RESTED_DUTY[0] && most <= RESTED_DUTY[1]) return `Nothing needs doing. ${range}, which is near enough to half.`;
  const why = `${range}, and a hot DMD ages faster the farther that is from half.`;
  if (facts.stock) return `Keep the module cool, or show this clip only briefly. ${why}`;
  if (!clip.rest?.seconds) return `Pack this clip with --rest on or --balance if it is shown for long, as it has no rest. ${why}`;
  return `Leave the module powered and idle for ${restInWords(clip)}, or else pack with --balance. ${why} ` +
    `Idling evens them out to ${dutyRange(clip.rest.duty)}.`;
}

// Keeps a line from breaking between an option's dashes and its name.
const withOptions = note => note && element('span', {}, ...note.split(/(--[a-z]+)/).map(
  (words, i) => i % 2 ? element('code', {className: 'option'}, words) : words));

function showNotes(clip, before) {
  setText('lit-size', litSize(clip));
  setNotice('jump', jumpNote(clip, before));
  const notes = [
    ['On the ground', 'ground', groundNote(clip)],
    ['Quality', 'quality', qualityNote(clip)],
    ['Palette', 'palette', paletteNote(clip)],
    ['Light', 'gain', gainNote(clip)],
    ['Plays', 'plays', playsNote(clip)],
    ['Landed duty', 'duty', withOptions(dutyNote(clip))],
    ['SHA-256', 'hash', element('code', {}, clip.content_sha256)],
  ];
  byId('notes').replaceChildren(...notes.flatMap(([title, name, note]) =>
    note ? [element('dt', {}, title), element('dd', {id: `note-${name}`}, note)] : []));
}
