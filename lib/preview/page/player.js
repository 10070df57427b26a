// The clip list and the transport controls. This file starts the page.

function describeClip(clip, index) {
  if (clip.erased) return ['Erased or absent'];
  return [clip.frames > 1 ? duration(clip.frames / clip.fps) : 'Still', size(clip.bytes),
          clip.loop && !clip.repeat && 'loops', clip.repeat > 1 && `${number(clip.repeat)} times`,
          clip.then >= 0 && `then ${facts.clips[clip.then].name}`,
          clip.jump && 'light jumps',
          index === facts.autoplay && 'at power-up'].filter(Boolean);
}

// What the screen can show: the ground, the picture, one sub-frame, or one plane.
function layersOf(clip) {
  const {films} = clip;
  const shifted = clip.sequence?.positions > 1;
  const ground = films.ground ? [{name: 'Ground', whole: true, film: films.ground}] : [];
  const picture = {name: films.ground ? 'Picture on the array' : 'Picture', whole: true, film: films.picture,
                   positions: shifted ? [0, 1] : [0]};
  const subFrames = [0, 1].map(position => ({name: `Sub-frame ${'ab'[position]}`, positions: [position]}));
  const planes = clip.planeList.map(plane => ({name: `Plane ${plane.name}`, plane}));
  if (!clip.planes.frames) return [...ground, picture];
  return [...ground, ...films.picture ? [picture] : [], ...shifted ? subFrames : [], ...planes];
}

// In the order of dlpc_flip.
const FLIPS = ['', 'mirrored left to right', 'mirrored top to bottom', 'upside down'];

// Why the array does not look like what lands.
function arrayNote(clip) {
  const warped = clip.films.ground ? 'This is the array, where the picture is warped so that it lands true.' : '';
  if (facts.mountFlip) return `${warped} It is ${FLIPS[facts.mountFlip]} here because the module’s optics turn it back (--mount-flip).`;
  return clip.flip ? `${warped} The clip was packed ${FLIPS[clip.flip]} (--flip).` : warped;
}

function groundViewNote() {
  const scale = facts.brightestLux ? 'All clips are on one scale of light.' : 'To try ambient light, make the report with --lumens.';
  return `The ground from above, with the projector towards the bottom. ${scale}`;
}

function pictureNote(clip, {film}) {
  const what = film?.map ? groundViewNote() : arrayNote(clip);
  if (!film || film.exact) return what;
  const reduced = film.reduction > 1 ? ` at 1/${film.reduction} size` : '';
  const some = film.reel.frames < clip.frames ? `, with ${number(film.reel.frames)} of its ${number(clip.frames)} frames` : '';
  const exact = clip.planes.frames ? '; planes and single mirrors are exact' : '';
  return `${what} To save room this clip plays as JPEG${reduced}${some}${exact}.`;
}

// How many frames a clip shows before it ends or hands over.
const framesToPlay = clip => clip.frames * (clip.repeat || (clip.loop ? Infinity : 1));
const canPlay = clip => clip.frames > 1 || clip.repeat > 0;

const MOST_LAG_MS = 1000;

class Player {
  constructor() {
    this.viewer = new Viewer(() => this.redraw());
    this.ambient = new AmbientSlider(() => this.redraw());
    this.buttons = facts.clips.map((clip, index) => element(
      'button', {className: clip.erased ? 'erased' : '', title: clip.name, onclick: () => this.choose(index)},
      element('b', {}, clip.name), element('small', {}, describeClip(clip, index).join(' · '))));
    byId('clips').append(...this.buttons);
    byId('play').onclick = () => this.toggle();
    byId('previous').onclick = () => this.seek(this.frame - 1);
    byId('next').onclick = () => this.seek(this.frame + 1);
    byId('scrubber').oninput = event => this.seek(Number(event.target.value));
    byId('layer').onchange = () => this.redraw();
    byId('again').onclick = () => this.playAgain();
    byId('mirrors').onclick = () => this.toggleMirrors();
    listenToKeys(this);
  }

  // On a phone the list is below the screen, which may have scrolled away.
  choose(index) {
    this.select(index);
    byId('stage').scrollIntoView({block: 'nearest'});
  }

  // `before` is the clip that has gone on to this one. `first` is where such a run began.
  select(index, before) {
    if (!before) this.first = index;
    const listed = facts.clips[index];
    this.dark = false;
    this.clip = readClip(index);
    this.pause();
    this.buttons.forEach((button, i) => button.setAttribute('aria-pressed', i === index));
    this.reveal(this.buttons[index]);
    document.body.classList.toggle('without-clip', !this.clip);
    setText('clip-name', listed?.name ?? 'No clips');
    setText('lit-size', '');
    setText('clip-facts', listed ? `${counted(listed.frames, 'frame')} at ${number(listed.fps, 3)} fps` : '');
    setNotice('no-clip', this.clip || !listed ? '' : 'This clip is listed, but its bytes are erased, damaged or not in the file.');
    if (this.clip) this.open(this.clip, before);
  }

  // Scrolls the list alone, and never the page.
  reveal(button) {
    if (!button) return;
    const list = byId('clips');
    list.scrollTop = clamp(list.scrollTop, button.offsetTop + button.offsetHeight - list.clientHeight, button.offsetTop);
  }

  // A clip opens in the view of the one before. It shows its poster frame, but first plays from the start.
  open(clip, before) {
    const view = byId('layer').value;
    this.layers = layersOf(clip);
    this.sheet = new PlaneSheet(clip, plane => this.showPlane(plane));
    this.dutyPending = true;
    this.opened = true;
    byId('layer').replaceChildren(...this.layers.map(layer => element('option', {}, layer.name)));
    byId('layer').selectedIndex = Math.max(this.layers.findIndex(layer => layer.name === view), 0);
    byId('scrubber').max = clip.frames - 1;
    for (const id of ['previous', 'next', 'scrubber']) byId(id).disabled = clip.frames < 2;
    byId('play').disabled = !canPlay(clip) && !this.replays;
    byId('again').hidden = clip.index === this.first || !canPlay(clip);
    showNotes(clip, before);
    showSequence(clip);
    showBytes(clip, frame => this.seek(frame));
    this.show(before ? 0 : clip.poster);
  }

  toggleMirrors() {
    const entering = !this.showsMirrors;
    byId('layer').selectedIndex = entering ? Math.max(this.layers.findIndex(layer => !layer.film?.map), 0) : 0;
    if (entering) return this.viewer.goToMirrors();
    this.viewer.zoomTo(0);
  }

  get showsMirrors() {
    return this.viewer.zoom >= MIRROR_ZOOM && !this.layers[byId('layer').selectedIndex].film?.map;
  }

  // Choosing the plane on the screen again goes back to the first view.
  showPlane(plane) {
    const index = this.layers.findIndex(layer => layer.plane === plane);
    byId('layer').selectedIndex = byId('layer').selectedIndex === index ? 0 : index;
    byId('stage').scrollIntoView({block: 'nearest'});
    this.redraw();
  }

  show(frame, dark = false) {
    this.dark = dark;
    this.frame = byId('scrubber').value = clamp(frame, 0, this.clip.frames - 1);
    setText('position', `Frame ${this.frame} · ${(this.frame / this.clip.fps).toFixed(2)} s`);
    markBytes(this.clip, this.frame);
    this.redraw();
  }

  seek(frame) {
    this.dark = this.opened = false;
    this.pause();
    this.show(frame);
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
    setText('play', this.replays ? 'Play again' : 'Play');
  }

  // Once a run of clips has come to its end, Play starts the whole run again.
  get replays() {
    return Boolean(this.clip) && this.clip.index !== this.first && (this.dark || !canPlay(this.clip));
  }

  playAgain() {
    this.select(this.first);
    this.toggle();
  }

  toggle() {
    const {frames, fps} = this.clip;
    if (this.replays) return this.playAgain();
    if (this.playing || !canPlay(this.clip)) return this.seek(this.frame);
    const from = this.opened || this.frame === frames - 1 ? 0 : this.frame;
    this.show(from);
    this.playSince(performance.now() - from * 1000 / fps);
  }

  // Frames go by the clock, so a slow machine drops frames and keeps the speed.
  playSince(start) {
    const {frames, fps} = this.clip;
    const total = framesToPlay(this.clip);
    const advance = () => {
      const played = Math.floor((performance.now() - start) * fps / 1000);
      if (played >= total) return this.handOver(start + total * 1000 / fps);
      this.playing = requestAnimationFrame(advance);
      if (played % frames !== this.frame) this.show(played % frames);
    };
    this.opened = false;
    setText('play', 'Pause');
    this.playing = requestAnimationFrame(advance);
  }

  // The next clip starts at the moment that this one ended. Time in a hidden tab is not made up for,
  // as clips that lead back to each other would flash by.
  handOver(end) {
    const {then, frames} = this.clip;
    if (then < 0) {
      this.show(frames - 1, !facts.stock);
      return this.pause();
    }
    this.select(then, this.clip);
    if (this.clip && canPlay(this.clip)) this.playSince(performance.now() - end > MOST_LAG_MS ? performance.now() : end);
  }

  async draw() {
    const {clip, frame, sheet} = this;
    const layer = this.layers[byId('layer').selectedIndex];
    sheet.mark(layer);
    setText('picture-note', pictureNote(clip, layer));
    setText('mirrors', !this.showsMirrors ? 'Single mirrors' : clip.films.ground ? 'Back to ground' : 'Whole picture');
    byId('mirrors').disabled = !clip.planes.frames && !this.showsMirrors;
    byId('ambient').disabled = !layer.film?.map;
    const dark = this.dark && !layer.plane;
    const light = {...lightOf(clip, layer, this.ambient.lux), ...dark && {gain: 0}};
    await this.viewer.draw({clip, frame, layer, light, playing: this.playing, dark});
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

byId('posters').remove();
document.body.classList.remove('without-script');
showOverview();
const startsItself = facts.autoplay >= 0 && !facts.clips[facts.autoplay].erased;
const player = new Player();
player.select(startsItself ? facts.autoplay : Math.max(facts.clips.findIndex(clip => !clip.erased), 0));
if (startsItself && !matchMedia('(prefers-reduced-motion: reduce)').matches) {
  // A page that opens in a tab behind others gets its first animation frame when it is seen.
  const {clip} = player;
  requestAnimationFrame(() => player.clip === clip && player.opened && player.toggle());
}
