// The clip list and the transport controls. This file starts the page.

function describeClip(clip, index) {
  if (clip.erased) return ['Erased or absent'];
  return [clip.frames > 1 ? duration(clip.frames / clip.fps) : 'Still', size(clip.bytes),
          clip.loop && 'loops', index === facts.autoplay && 'at power-up'].filter(Boolean);
}

// What the screen can show: the picture, one sub-frame, or one plane.
function layersOf(clip) {
  const shifted = clip.sequence?.positions > 1;
  const picture = {name: 'Picture', whole: true, positions: shifted ? [0, 1] : [0]};
  const subFrames = [0, 1].map(position => ({name: `Sub-frame ${'ab'[position]}`, positions: [position]}));
  const planes = clip.planeList.map(plane => ({name: `Plane ${plane.name}`, plane}));
  if (!clip.planes.frames) return [picture];
  return [...clip.pictures.frames ? [picture] : [], ...shifted ? subFrames : [], ...planes];
}

function pictureNote(clip) {
  const help = 'Double-click to zoom in, and drag to move.';
  if (clip.exact || !clip.pictures.frames) return help;
  const reduced = clip.reduction > 1 ? ` at 1/${clip.reduction} size` : '';
  const exact = clip.planes.frames ? '; planes and single mirrors are exact' : '';
  return `${help} To save room this clip plays as JPEG${reduced}${exact}.`;
}

class Player {
  constructor() {
    this.viewer = new Viewer(() => this.redraw());
    this.buttons = facts.clips.map((clip, index) => element(
      'button', {className: clip.erased ? 'erased' : '', title: clip.name, onclick: () => this.select(index)},
      element('b', {}, clip.name), element('small', {}, describeClip(clip, index).join(' · '))));
    byId('clips').append(...this.buttons);
    byId('play').onclick = () => this.toggle();
    byId('previous').onclick = () => this.seek(this.frame - 1);
    byId('next').onclick = () => this.seek(this.frame + 1);
    byId('scrubber').oninput = event => this.seek(Number(event.target.value));
    byId('layer').onchange = () => this.redraw();
    document.onkeydown = event => this.press(event);
  }

  select(index) {
    const listed = facts.clips[index];
    this.pause();
    this.clip = readClip(index);
    this.buttons.forEach((button, i) => button.setAttribute('aria-pressed', i === index));
    document.body.classList.toggle('without-clip', !this.clip);
    setText('clip-name', listed?.name ?? 'No clips');
    setText('clip-facts', listed ? `${counted(listed.frames, 'frame')} at ${number(listed.fps, 3)} fps · address ${hex(listed.address)}` : '');
    setNotice('no-clip', this.clip || !listed ? '' : 'This clip is listed, but its bytes are erased, damaged or not in the file.');
    if (this.clip) this.open(this.clip);
  }

  // A clip opens on its poster frame, but first plays from the start.
  open(clip) {
    this.layers = layersOf(clip);
    this.sheet = new PlaneSheet(clip, plane => this.showPlane(plane));
    this.dutyPending = true;
    this.opened = true;
    byId('layer').replaceChildren(...this.layers.map(layer => element('option', {}, layer.name)));
    byId('scrubber').max = clip.frames - 1;
    for (const id of ['play', 'previous', 'next', 'scrubber']) byId(id).disabled = clip.frames < 2;
    setText('picture-note', pictureNote(clip));
    showSequence(clip);
    showBytes(clip, frame => this.seek(frame));
    this.show(clip.poster);
  }

  // Choosing the plane on the screen again goes back to the picture.
  showPlane(plane) {
    const index = this.layers.findIndex(layer => layer.plane === plane);
    byId('layer').selectedIndex = byId('layer').selectedIndex === index ? 0 : index;
    byId('stage').scrollIntoView({block: 'nearest'});
    this.redraw();
  }

  show(frame) {
    this.frame = byId('scrubber').value = clamp(frame, 0, this.clip.frames - 1);
    setText('position', `Frame ${this.frame} · ${(this.frame / this.clip.fps).toFixed(2)} s`);
    markBytes(this.clip, this.frame);
    this.redraw();
  }

  seek(frame) {
    this.pause();
    this.opened = false;
    this.show(frame);
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
    setText('play', 'Play');
  }

  // Frames go by the clock, so a slow machine drops frames and keeps the speed.
  toggle() {
    const {frames, fps, loop} = this.clip;
    if (this.playing || frames < 2) return this.seek(this.frame);
    const from = this.opened || this.frame === frames - 1 ? 0 : this.frame;
    const start = performance.now();
    const advance = () => {
      const frame = from + Math.floor((performance.now() - start) * fps / 1000);
      if (frame >= frames && !loop) return this.seek(frames - 1);
      this.playing = requestAnimationFrame(advance);
      if (frame % frames !== this.frame) this.show(frame % frames);
    };
    this.opened = false;
    setText('play', 'Pause');
    advance();
  }

  press(event) {
    const ownKeys = event.target.matches(event.key === ' ' ? 'select, button' : 'select, input');
    const action = {
      ' ': () => this.toggle(),
      'ArrowLeft': () => this.seek(this.frame - 1),
      'ArrowRight': () => this.seek(this.frame + 1),
      '+': () => this.viewer.step(1),
      '-': () => this.viewer.step(-1),
    }[event.key];
    if (!action || !this.clip || ownKeys || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  async draw() {
    const {clip, frame, sheet} = this;
    const layer = this.layers[byId('layer').selectedIndex];
    sheet.mark(layer);
    await this.viewer.draw(clip, frame, layer);
    if (this.dutyPending && !this.stale) {
      this.dutyPending = false;
      await showDuty(clip);
    }
    if (!this.playing && !this.stale) await sheet.draw(frame);
  }

  // Decoding takes time, so one drawing runs at once and the latest request follows it.
  async redraw() {
    this.stale = true;
    if (this.drawing) return;
    document.body.setAttribute('aria-busy', this.drawing = true);
    try {
      while (this.stale && this.clip) {
        this.stale = false;
        await this.draw();
      }
    } catch (cause) {
      setNotice('failure', `This browser cannot draw the report (${cause}). Try a current Firefox, Chrome or Safari.`);
    }
    document.body.setAttribute('aria-busy', this.drawing = false);
  }
}

showOverview();
const firstReadable = facts.clips.findIndex(clip => !clip.erased);
new Player().select(Math.max(firstReadable, 0));
