// One frame's slots as a timeline: what the mirrors hold, and when each LED is lit.

function describeSlot(sequence, slot) {
  const time = ticks => duration(ticks / sequence.tickHz);
  const plane = sequence.planes[slot.plane];
  const held = plane ? `plane ${plane.name}${slot.invert ? ' inverted' : ''}` : `all mirrors ${slot.invert ? 'on' : 'off'}`;
  const light = slot.lit ? `${slot.led.name.toLowerCase()} LED lit for ${time(slot.lit)}` : 'LEDs off';
  return `At ${time(slot.start)}: ${held} for ${time(slot.ticks)}, ${light}.`;
}

function slotBox(sequence, slot, start, ticks) {
  const title = describeSlot(sequence, slot);
  const style = stretch(start / sequence.frameTicks, ticks / sequence.frameTicks);
  return element('div', {title, style, onpointerenter: () => setText('slot', title)});
}

function mirrorLane(sequence) {
  return sequence.slots.map(slot => {
    const plane = sequence.planes[slot.plane];
    const box = slotBox(sequence, slot, slot.start, slot.ticks);
    box.className = `held ${slot.invert ? 'inverted' : plane ? '' : 'blank'}`;
    box.append(element('span', {}, plane?.number ?? ''));
    return box;
  });
}

// The LED comes on once the mirrors have settled.
function ledLane(sequence, led) {
  const settle = facts.settle_ns * sequence.tickHz / 1e9;
  return sequence.slots.filter(slot => slot.led === led && slot.lit).map(slot => {
    const box = slotBox(sequence, slot, slot.start + Math.min(settle, slot.ticks - slot.lit), slot.lit);
    box.style.background = `rgb(${led.tint})`;
    return box;
  });
}

function positionLane(sequence) {
  const {slots, frameTicks} = sequence;
  const moves = slots.filter((slot, i) => slot.position !== slots[i - 1]?.position);
  return moves.map(({start, position}, i) => {
    const style = stretch(start / frameTicks, ((moves[i + 1]?.start ?? frameTicks) - start) / frameTicks);
    return element('div', {className: 'held', style}, element('span', {}, 'ab'[position]));
  });
}

function timeTicks(seconds, most) {
  const power = 10 ** Math.floor(Math.log10(seconds / most));
  const step = [1, 2, 5, 10].map(times => times * power).find(size => seconds / size <= most);
  return Array.from({length: Math.floor(seconds / step - 0.7) + 1}, (_, i) =>
    element('span', {style: {left: `${100 * i * step / seconds}%`}}, `${number(1e3 * i * step, 3)} ms`));
}

function drawTimeline(sequence) {
  const lanes = [
    ['Sub-frame', sequence.positions > 1 ? positionLane(sequence) : []],
    ['Plane', mirrorLane(sequence)],
    ...LEDS.slice(1).map(led => [led.name, ledLane(sequence, led)]),
  ].filter(([, boxes]) => boxes.length);
  const timeline = byId('timeline');
  timeline.style.width = `${100 * byId('sequence-zoom').value}%`;
  const ticks = timeTicks(sequence.frameTicks / sequence.tickHz, Math.max(timeline.clientWidth / 70, 2));
  byId('lane-names').replaceChildren(...lanes.map(([name]) => element('div', {}, name)));
  timeline.replaceChildren(...lanes.map(([, boxes]) => element('div', {className: 'lane'}, ...boxes)),
                           element('div', {className: 'ticks'}, ...ticks));
}

function showSequence({sequence}) {
  byId('sequence').hidden = byId('sequence-zoom').hidden = facts.stock || !sequence;
  if (facts.stock) return setText('sequence-note', 'The timing of a stock image is not known.');
  if (!sequence) return setText('sequence-note', 'This clip’s sequence was left out of the report.');
  const lit = sequence.slots.reduce((sum, slot) => sum + slot.lit, 0) / sequence.frameTicks;
  setText('sequence-note', `${counted(sequence.slots.length, 'slot')} in ${duration(sequence.frameTicks / sequence.tickHz)}` +
          ` · LEDs lit ${percent(lit)} of the frame · a plane loads in ${duration(facts.load_ns / 1e9)}`);
  const balanced = sequence.slots.some(slot => slot.invert);
  setText('slot', `Point at a slot for its times.${balanced ? ' Purple slots hold inverted planes, to balance landed duty.' : ''}`);
  byId('sequence-zoom').onchange = window.onresize = () => drawTimeline(sequence);
  drawTimeline(sequence);
}
