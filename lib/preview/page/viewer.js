// The player's screen: zooming, panning, and drawing a picture or single mirrors.

const ZOOMS = [...byId('zoom').options].map(option => Number(option.value)).filter(Boolean);
const MIRROR_ZOOM = 4;
const NUDGE_PIXELS = 12;

class Viewer {
  constructor(redraw) {
    this.redraw = redraw;
    this.canvas = byId('screen');
    this.size = [part.width, part.height]; // of what is shown, in its own pixels
    this.zoom = 0; // CSS pixels for each of the picture's; 0 fits it to the screen
    this.centre = [0.5, 0.5];
    this.spot = null; // the place that a click or a key has marked
    this.pointer = null; // the latest event of a mouse that is over the screen
    byId('zoom').onchange = event => this.zoomTo(Number(event.target.value));
    byId('zoom-in').onclick = () => this.step(1);
    byId('zoom-out').onclick = () => this.step(-1);
    this.canvas.ondblclick = event => this.step(event.shiftKey ? -1 : 1, event);
    this.canvas.onpointerdown = event => this.grab(event);
    this.canvas.onpointermove = event => this.move(event);
    this.canvas.onpointerup = () => { this.grip = null; };
    // A finger that goes on to scroll the page meant to mark nothing.
    this.canvas.onpointercancel = () => { this.grip = this.spot = null; };
    this.canvas.onpointerleave = () => {
      this.pointer = null;
      this.probe();
    };
    new ResizeObserver(redraw).observe(this.canvas);
  }

  get fit() {
    return Math.min(this.canvas.clientWidth / this.size[0], this.canvas.clientHeight / this.size[1]);
  }

  // The picture's corner and scale in CSS pixels. It is centred where it is smaller than the screen.
  get view() {
    const scale = this.zoom || this.fit;
    const corner = (screen, picture, centre) => Math.round(
      picture <= screen ? (screen - picture) / 2 : clamp(screen / 2 - centre * picture, screen - picture, 0));
    return {
      scale,
      left: corner(this.canvas.clientWidth, this.size[0] * scale, this.centre[0]),
      top: corner(this.canvas.clientHeight, this.size[1] * scale, this.centre[1]),
    };
  }

  // The place in the picture under the pointer, from 0 to 1 each way.
  placeOf(event) {
    const {scale, left, top} = this.view;
    return [(event.offsetX - left) / (this.size[0] * scale), (event.offsetY - top) / (this.size[1] * scale)];
  }

  // Moves the picture so that `place` lies under the pointer.
  pin(place, event) {
    const {scale} = this.view;
    this.centre = [
      clamp(place[0] + (this.canvas.clientWidth / 2 - event.offsetX) / (this.size[0] * scale), 0, 1),
      clamp(place[1] + (this.canvas.clientHeight / 2 - event.offsetY) / (this.size[1] * scale), 0, 1),
    ];
  }

  // Where a place lies on the screen, in the form of a pointer's event.
  pointOf(place) {
    const {scale, left, top} = this.view;
    return {offsetX: left + place[0] * this.size[0] * scale, offsetY: top + place[1] * this.size[1] * scale};
  }

  // What is being read stays where it is on the screen.
  zoomTo(zoom, event = this.pointer ?? (this.spot && this.pointOf(this.spot))) {
    const place = event && this.placeOf(event);
    this.zoom = byId('zoom').value = zoom;
    if (!zoom) this.centre = [0.5, 0.5];
    else if (place) this.pin(place, event);
    this.canvas.classList.toggle('zoomed', zoom > this.fit);
    this.redraw();
  }

  step(direction, event) {
    const steps = [0, ...ZOOMS.filter(zoom => zoom > this.fit)];
    const now = Math.max(steps.indexOf(this.zoom), 0);
    this.zoomTo(steps[clamp(now + direction, 0, steps.length - 1)], event);
  }

  // Marks a place, and brings it as near to the middle of the screen as it can be.
  goTo(place) {
    this.spot = this.centre = place.map(share => clamp(share, 0, 1));
    this.pointer = null;
    this.redraw();
  }

  get middle() {
    return this.placeOf({offsetX: this.canvas.clientWidth / 2, offsetY: this.canvas.clientHeight / 2});
  }

  moved(place, pixels) {
    return place.map((share, axis) => share + pixels[axis] / (this.size[axis] * this.view.scale));
  }

  pan([right, down]) {
    const pixels = [right * this.canvas.clientWidth / 4, down * this.canvas.clientHeight / 4];
    this.goTo(this.moved(this.middle, pixels));
  }

  // Moves the mark by one mirror where they can be told apart, and otherwise by a few pixels.
  nudge(direction) {
    const from = this.place ?? this.middle;
    if (this.exposed && this.zoom >= MIRROR_ZOOM) this.goTo(neighbourOf(from, direction, this.exposed.positions[0].position));
    else this.goTo(this.moved(from, direction.map(sign => sign * NUDGE_PIXELS)));
  }

  grab(event) {
    this.grip = this.spot = this.placeOf(event);
    this.canvas.setPointerCapture(event.pointerId);
    this.redraw();
  }

  move(event) {
    this.pointer = {offsetX: event.offsetX, offsetY: event.offsetY};
    if (this.grip && this.zoom) this.pin(this.grip, event);
    else if (this.map || this.exposed) return this.probe();
    this.redraw();
  }

  get place() {
    return this.pointer ? this.placeOf(this.pointer) : this.spot;
  }

  probe() {
    const {place, exposed, spot} = this;
    const mirror = place && exposed && describeMirror(exposed, ...place);
    setText('probe', place && this.map ? describeGround(this.map, place) : mirror ? mirror + this.otherFrame : '');
    byId('marker').hidden = !spot;
    if (!spot) return;
    const {offsetX, offsetY} = this.pointOf(spot);
    Object.assign(byId('marker').style, {left: `${offsetX}px`, top: `${offsetY}px`});
  }

  // The ground is drawn from the array's picture, so this is where a closer look must go. It opens
  // on the mirror that lights the marked place.
  goToMirrors() {
    const place = this.spot ?? this.middle;
    const target = this.map ? arrayPlaceOf(groundAt(this.map, place)) : place;
    this.shapeFor(null);
    this.zoomTo(2 * MIRROR_ZOOM, null);
    this.goTo(target);
  }

  // The ground has a shape of its own, and no single mirrors to zoom to.
  shapeFor(film) {
    if (!this.map !== !film?.map) this.spot = null;
    this.map = film?.map;
    this.size = film?.size ?? [part.width, part.height];
    this.canvas.style.aspectRatio = this.size.join(' / ');
    this.canvas.setAttribute('aria-label', this.map ? 'The ground from above' : 'The projected picture');
    for (const option of byId('zoom').options) {
      const text = `${option.value}×${this.map ? '' : ' mirrors'}`;
      if (option.value >= MIRROR_ZOOM && option.text !== text) option.text = text;
    }
  }

  // Sizes and clears the canvas. Returns its context, and the view in its own pixels.
  begin() {
    const ratio = Math.min(devicePixelRatio, 2);
    const {scale, left, top} = this.view;
    this.canvas.width = Math.max(Math.round(this.canvas.clientWidth * ratio), 1);
    this.canvas.height = Math.max(Math.round(this.canvas.clientHeight * ratio), 1);
    return [this.canvas.getContext('2d'), {scale: scale * ratio, left: left * ratio, top: top * ratio}];
  }

  paint(picture) {
    const [context, {scale, left, top}] = this.begin();
    context.imageSmoothingQuality = 'high';
    if (picture) context.drawImage(picture, left, top, this.size[0] * scale, this.size[1] * scale);
  }

  // The picture in another light.
  lit(picture, light) {
    if (!picture || isAsStored(light)) return picture;
    this.scratch ??= element('canvas');
    const {width, height} = Object.assign(this.scratch, {width: picture.width, height: picture.height});
    const context = this.scratch.getContext('2d', {willReadFrequently: true});
    context.drawImage(picture, 0, 0);
    context.putImageData(relight(context.getImageData(0, 0, width, height), light, this.map), 0, 0);
    return this.scratch;
  }

  async drawPicture(film, frame, light) {
    const picture = await film?.reel.load(frame);
    this.paint(this.lit(picture?.content, light));
    return picture?.frame;
  }

  // Returns the frame whose planes stand for this one.
  async expose(clip, frame, layer) {
    const {content: bits, frame: shown} = await clip.planes.load(frame);
    if (this.exposed?.bits !== bits || this.exposed.layer !== layer)
      this.exposed = {...exposeLayer(clip, bits, layer), bits, layer};
    this.otherFrame = shown === frame ? '' : ` in frame ${shown}`;
    return shown;
  }

  async drawPlanes(clip, frame, layer, light) {
    const shown = await this.expose(clip, frame, layer);
    if (this.zoom < MIRROR_ZOOM) {
      this.exposed.distant ??= await createImageBitmap(distantImage(this.exposed));
      this.paint(this.lit(this.exposed.distant, light));
      return shown;
    }
    const [context, view] = this.begin();
    const image = context.createImageData(this.canvas.width, this.canvas.height);
    drawMirrors(image, this.exposed, view);
    context.putImageData(isAsStored(light) ? image : relight(image, light), 0, 0);
    return shown;
  }

  // Says on the screen when what it shows is not what was asked for.
  async draw({clip, frame, layer, light, playing, dark}) {
    this.shapeFor(layer.film);
    const wantsPlanes = !layer.whole || (this.zoom >= MIRROR_ZOOM && !this.map);
    const hasPlanes = clip.planes.frames > 0 && Boolean(layer.plane || clip.sequence);
    const fromPlanes = wantsPlanes && hasPlanes;
    const shown = await (fromPlanes ? this.drawPlanes(clip, frame, layer, light) : this.drawPicture(layer.film, frame, light));
    if (!fromPlanes && hasPlanes && this.place && !this.map && !playing) await this.expose(clip, frame, layer);
    else if (!fromPlanes) this.exposed = null;
    if (dark) this.exposed = null;
    this.probe();
    if (dark) setNotice('stand-in', 'The clip has ended, and the module is dark');
    else if (wantsPlanes && !hasPlanes) setNotice('stand-in', 'This clip’s mirrors were left out of the report');
    else if (shown !== frame && !playing) setNotice('stand-in', `Showing frame ${shown}: frame ${frame} was left out`);
    else if (this.map && this.zoom >= MIRROR_ZOOM && hasPlanes) setNotice('stand-in', 'The ground is blurred this close: choose “Single mirrors”');
    else setNotice('stand-in', '');
  }
}
