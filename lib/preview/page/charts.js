// A clip's duty map, and its bytes per frame.

// As `inspect` prints it: C rounds an exact quarter down, and JavaScript rounds it up.
const dutyRange = ({min, max}) =>
  [min, max].map(duty => `${(duty % 1 === 0.25 ? duty - 0.01 : duty).toFixed(1)}%`).join(' to ');

// The stored picture is grey: each value is a place in facts.heat.
function paintDuty(picture, note) {
  const canvas = Object.assign(byId('duty-map'), {width: picture.width, height: picture.height});
  const context = canvas.getContext('2d', {willReadFrequently: true});
  context.drawImage(picture, 0, 0);
  const image = context.getImageData(0, 0, canvas.width, canvas.height);
  const top = facts.heat.length - 1;
  const steps = image.data.filter((_, i) => i % 4 === 0);
  steps.forEach((step, i) => image.data.set(facts.heat[Math.min(step, top)], 4 * i));
  context.putImageData(image, 0, 0);
  canvas.onpointermove = event => {
    const [across, down] = placeIn(canvas, event).map(place => clamp(place, 0, 0.9999));
    const step = steps[Math.floor(down * canvas.height) * canvas.width + Math.floor(across * canvas.width)];
    setText('duty-note', `${note} · ${percent(step / top)} here`);
  };
  canvas.onpointerleave = () => setText('duty-note', note);
}

async function showDuty(clip) {
  byId('duty').hidden = !clip.dutyMap;
  if (!clip.dutyMap) return setText('duty-note', 'Not known without a learned preset.');
  const note = dutyRange(clip.duty);
  setText('duty-note', note);
  const rest = clip.rest?.seconds ? ` Resting for ${restInWords(clip)} brings it to ${dutyRange(clip.rest.duty)}.` : '';
  const basis = facts.stock ? ' Estimated from the learned weights.' : '';
  setText('duty-caption', `The share of the clip that each mirror rests on. Far from 50/50 for long, and hot, a DMD ages faster.${rest}${basis}`);
  byId('duty-scale').style.background = `linear-gradient(90deg, ${facts.heat.map(rgb => `rgb(${rgb})`)})`;
  byId('duty-map').style.aspectRatio = `${part.width} / ${part.height}`;
  paintDuty(await decodePicture(clip.dutyMap), note);
}

function showBytes(clip, seek) {
  const most = Math.max(...clip.bars);
  const grain = 2 ** Math.max(Math.ceil(Math.log2(most)) - 2, 2);
  const top = Math.max(Math.ceil(most / grain), 1) * grain;
  const chart = byId('bytes-chart');
  const width = clip.framesPerBar * (clip.bars.length <= 100 ? 0.8 : 1);
  const inset = (clip.framesPerBar - width) / 2;
  chart.querySelector('svg').setAttribute('viewBox', `0 -1 ${clip.frames} 1`);
  chart.querySelector('path').setAttribute('d', clip.bars.map((bytes, i) =>
    `M${i * clip.framesPerBar + inset} 0V${-bytes / top}h${width}V0z`).join(''));
  chart.onpointerdown = chart.onpointermove = event => {
    if (event.buttons) seek(Math.floor(placeIn(chart, event)[0] * clip.frames));
  };
  setLabels('bytes-scale', [4, 3, 2, 1, 0].map(quarters => size(top * quarters / 4)));
  setLabels('bytes-axis', [0, 0.5, 1].map(share => duration(share * clip.frames / clip.fps)));
  setText('bytes-note', `Mean ${size(clip.frameBytes / clip.frames)} · most ${size(most)}`);
}

function markBytes(clip, frame) {
  const bytes = number(clip.bars[Math.floor(frame / clip.framesPerBar)]);
  byId('bytes-cursor').style.left = `${100 * (frame + 0.5) / clip.frames}%`;
  setText('bytes-caption', clip.framesPerBar > 1
    ? `Each bar is the largest of ${clip.framesPerBar} frames: ${bytes} bytes at frame ${frame}.`
    : `Frame ${frame} adds ${bytes} bytes. Planes that an earlier frame stored cost nothing again.`);
}
