// What holds for the whole image: the summary, the notices, the flash map and the metadata.

const CLIP_COLOURS = ['#4cc2ff', '#7f8cff', '#3ddbb4', '#d08bff'];

function showSummary() {
  const readable = facts.clips.filter(clip => !clip.erased);
  const erased = facts.clips.length - readable.length;
  const seconds = readable.reduce((sum, clip) => sum + clip.frames / clip.fps, 0);
  const frames = readable.reduce((sum, clip) => sum + clip.frames, 0);
  const tiles = [
    ['Part', part.name, `${part.columns} × ${part.rows} mirrors, ${part.diamond ? 'diamond' : 'orthogonal'}`],
    ['Content', duration(seconds),
     `${counted(readable.length, 'clip')}, ${counted(frames, 'frame')}${erased ? `; ${erased} erased` : ''}`],
    ['Size', size(facts.image_bytes),
     `${number(facts.image_bytes)} bytes, ${percent(facts.image_bytes / facts.flashBytes)} of the ${size(facts.flashBytes)} flash`],
    ['Needs', `${facts.neededFlash} flash`, `${size(facts.needs.flash_bytes)}, the smallest size that holds it`],
    ...(facts.needs.memory_bytes ? [['Memory', size(facts.needs.memory_bytes), 'in the controller, for two frames']] : []),
    ['Read rate', facts.needs.read_bytes_per_s ? `${number(facts.needs.read_bytes_per_s / 1e6, 3)} MB/s` : 'Not known',
     facts.needs.interface
       ? `plays from ${facts.needs.interface}${facts.needs.ideal_decoder ? ', given an ideal decoder' : ''}`
       : 'the image’s timing gives none'],
    ['Format', facts.stock ? 'Stock FPGA' : `Open ${facts.format_version}`,
     `${facts.stock ? 'TI’s layout' : `${facts.profile} profile`}, ${facts.fpga ? 'with' : 'no'} bitstream`],
  ];
  byId('summary').append(...tiles.map(([name, value, detail]) =>
    element('div', {}, element('dt', {}, name), element('dd', {}, value, element('small', {}, detail)))));
  setText('file', facts.file);
  setText('content-hash', facts.content_sha256);
  document.title = `${facts.file} · flash image report`;
  setText('footer', `Made by dlpc-pack ${facts.tool} from the image’s own planes and sequences. It is a simulation, without the optics.`);
}

function showNotices() {
  const {frames, pictures, planes} = readData('coverage');
  const pictured = facts.clips.some(clip => clip.sequence !== null);
  if (planes < frames || (pictured && pictures < frames)) {
    setNotice('left-out', `Some frames were left out to keep this file small and quick to write. Of ${counted(frames, 'frame')}, ` +
              `${pictured ? `${number(pictures)} have a picture and ` : ''}${number(planes)} have bit planes and ` +
              'single mirrors. The flash image holds them all, and the charts count them all.');
  }
  if (facts.stock && !pictured) {
    setNotice('stock-note', 'A stock image does not say which colour and weight each plane has, so only planes are ' +
              'shown. For pictures, make the report with --preset and a file from “dlpc-pack learn”.');
  }
}

function describeCalibration({calibration, release_sha256: release}) {
  if (!calibration) return '';
  if (!calibration.intact) return 'This unit’s calibration is damaged; “dlpc-pack verify” says why.';
  const leds = (values, unit) => values.map((value, i) => `${LEDS[i + 1].name.toLowerCase()} ${number(value, 1)}${unit}`).join(', ');
  return `Calibrated for one unit, whose LEDs give ${leds(calibration.led_flux, '\u00a0lm')}. ` +
    `White at ${calibration.white_xy.map(value => value.toFixed(4)).join(', ')} costs ${calibration.loss_percent.toFixed(1)}% of the light, ` +
    `and the limit is ${calibration.max_loss_percent}%. Lit times against the release’s: ${leds(calibration.lit_percent, '%')}. ` +
    `Release SHA-256 ${release}`;
}

function regionColour(region, index) {
  if (region.name.startsWith('clip')) return CLIP_COLOURS[index % CLIP_COLOURS.length];
  return region.name.startsWith('bitstream') ? '#ffc861' : '#8794a6';
}

function drawFlash(id, bytes, caption) {
  byId(id).append(...facts.regions.map((region, index) => element('div', {
    title: `${region.name}: ${size(region.bytes)} at ${hex(region.address)}`,
    style: {...stretch(region.address / bytes, region.bytes / bytes), background: regionColour(region, index)},
  })));
  setLabels(`${id}-axis`, ['0', caption, size(bytes)]);
}

function showFlash() {
  const free = Math.max(facts.flashBytes - facts.image_bytes, 0);
  setText('flash-note', `${number(facts.image_bytes)} bytes used · ${size(free)} free`);
  drawFlash('flash-whole', facts.image_bytes + free, 'The whole flash');
  drawFlash('flash-used', facts.image_bytes, 'The image alone');
  byId('regions').append(...facts.regions.map((region, index) => {
    const swatch = element('span', {className: 'swatch', style: {background: regionColour(region, index)}});
    const figures = [hex(region.address), number(region.bytes), percent(region.bytes / facts.flashBytes)];
    return element('tr', {}, element('td', {}, swatch, region.name), ...figures.map(text => element('td', {}, text)));
  }));
}

function showOverview() {
  showSummary();
  showNotices();
  setNotice('calibration', describeCalibration(facts));
  showFlash();
  byId('metadata-card').hidden = !Object.keys(facts.metadata).length;
  for (const [key, value] of Object.entries(facts.metadata))
    byId('metadata').append(element('dt', {}, key), element('dd', {}, value));
}
