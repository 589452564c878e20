//! Events packed as frames, each holding the time since the last and only what changed.

use super::event::{State, held};
use super::thinner::HOLD_TICKS;
use super::wire::{Input, put_number};
use super::{Event, MAX_BYTES, MAX_TICKS, TakeError, Timed, baseline};
use crate::params::{Params, lab};
use crate::{Gesture, Lips, Valves, timbre};

/// Bounds the work of one tick in the audio node. A change of preset is one frame a parameter.
const MAX_FRAMES_A_TICK: u32 = 512;
/// Each stays in memory once it has been read.
const MAX_LAB_SOUNDS: usize = 64;
/// What [`MAX_BYTES`] leaves for frames, after the largest header and a last lab sound.
const MAX_BODY_BYTES: usize = MAX_BYTES - (32 << 10);

/// `1bbbbbbl llllllll`: one hold later, with small steps of breath and lips. Most frames are these.
const DRIFT: u8 = 0x80;

// Any other frame starts with `0tttmllb`.
const LONGEST_LITERAL_WAIT: u8 = 4;
const WAIT_A_HOLD: u8 = 5;
const WAIT_FOLLOWS: u8 = 6;
const BREATH: u8 = 0b0001;
const LIPS: u8 = 0b0110;
const LIPS_STEP: u8 = 0b0010;
const LIPS_PARTIAL: u8 = 0b0100;
const LIPS_NOTE: u8 = 0b0110;
const MORE: u8 = 0b1000;

// With all three time bits set, the low four name a frame that is no gesture.
const END: u8 = 0x70;
const SILENCE: u8 = 0x71;
const PARAM: u8 = 0x72;

// The byte that `MORE` adds. Its bits 2 to 5 are the `controls`.
const WHOLE_VALVES: u8 = 1;
const HALF_VALVES: u8 = 2;
const FIRST_CONTROL: u8 = 4;
const FLIP_BOOST: u8 = 0x40;
const HITS: u8 = 0x80;

fn controls(gesture: &mut Gesture) -> [&mut u8; 4] {
    [&mut gesture.slide, &mut gesture.vibrato_depth, &mut gesture.vibrato_rate, &mut gesture.expression]
}

fn lips_step(from: Lips, to: Lips) -> Option<i32> {
    match (from, to) {
        (Lips::Partial(from), Lips::Partial(to)) | (Lips::Note(from), Lips::Note(to)) => {
            Some(i32::from(to) - i32::from(from))
        }
        _ => None,
    }
}

fn stepped(lips: Lips, step: i16) -> Lips {
    match lips {
        Lips::Partial(fixed) => Lips::Partial(fixed.saturating_add_signed(step)),
        Lips::Note(fixed) => Lips::Note(fixed.saturating_add_signed(step)),
    }
}

pub(super) struct Packer {
    /// Frames that have not been taken away.
    pub bytes: Vec<u8>,
    total_bytes: usize,
    state: State,
    tick: u64,
    frames_this_tick: u32,
    /// One past the last event's tick, so that the event is played.
    least_duration: u64,
    /// The lab sound that a reader has been given. One that is chosen but not played is never written.
    lab_sound: f32,
    lab_sounds_met: Vec<f32>,
}

impl Packer {
    pub fn new(params: &Params) -> Self {
        Self {
            bytes: Vec::new(),
            total_bytes: 0,
            state: State::at_rest(params),
            tick: 0,
            frames_this_tick: 0,
            least_duration: 0,
            lab_sound: timbre::in_use(params),
            lab_sounds_met: Vec::new(),
        }
    }

    /// Packs an event, unless it changes nothing. One that is late goes on the last event's tick.
    pub fn pack(&mut self, Timed { tick, event }: Timed) -> Result<(), TakeError> {
        // A lab sound and the end may need a frame each too.
        let tick = tick.max(self.tick + u64::from(self.frames_this_tick + 2 >= MAX_FRAMES_A_TICK));
        if tick >= MAX_TICKS || self.total_bytes >= MAX_BODY_BYTES {
            return Err(TakeError::TooLong);
        }
        if tick > self.tick {
            self.carry_lab_sound(self.tick);
        }
        if let Event::Param(param, value) = event
            && param == lab::SOUND
        {
            if !self.lab_sounds_met.contains(&value) {
                self.lab_sounds_met.push(value);
            }
            self.state.apply(event);
            self.carry_lab_sound(tick);
            return if self.lab_sounds_met.len() > MAX_LAB_SOUNDS { Err(TakeError::TooLong) } else { Ok(()) };
        }
        let before = self.state.gesture;
        if self.state.apply(event) {
            self.least_duration = tick + 1;
            self.frame(tick, |bytes, wait| match event {
                Event::Gesture(gesture) => put_gesture(bytes, wait, before, gesture),
                Event::Silence => put_marked(bytes, SILENCE, wait),
                Event::Param(param, value) => {
                    put_marked(bytes, PARAM, wait);
                    baseline::put_setting(bytes, param, value);
                }
            });
        }
        Ok(())
    }

    /// Writes the lab sound if it is being played, and a reader lacks it. After a change of engine that waits until
    /// the tick is over, because a preset changes the engine first and the sound next.
    fn carry_lab_sound(&mut self, tick: u64) {
        let params = &self.state.params;
        let sound = params.get(lab::SOUND);
        if timbre::is_played(params) && std::mem::replace(&mut self.lab_sound, sound) != sound {
            self.least_duration = tick + 1;
            self.frame(tick, |bytes, wait| {
                put_marked(bytes, PARAM, wait);
                baseline::put_setting(bytes, lab::SOUND, sound);
            });
        }
    }

    /// Notes that time has passed, so that a note held up to a cut keeps its length.
    pub fn wait_until(&mut self, tick: u64) -> Result<(), TakeError> {
        if tick >= MAX_TICKS {
            return Err(TakeError::TooLong);
        }
        let gesture = self.state.gesture;
        if tick > self.tick + u64::from(HOLD_TICKS) {
            self.carry_lab_sound(self.tick);
            self.frame(tick, |bytes, wait| put_gesture(bytes, wait, gesture, gesture));
        }
        Ok(())
    }

    /// Packs the last frame, and returns the duration.
    pub fn end(&mut self, tick: u64) -> u64 {
        self.carry_lab_sound(self.tick);
        let duration = tick.min(MAX_TICKS).max(self.least_duration).max(self.tick);
        self.frame(duration, |bytes, wait| put_marked(bytes, END, wait));
        duration
    }

    fn frame(&mut self, tick: u64, put: impl FnOnce(&mut Vec<u8>, u64)) {
        let length_before = self.bytes.len();
        put(&mut self.bytes, tick - self.tick);
        self.total_bytes += self.bytes.len() - length_before;
        self.frames_this_tick = if tick == self.tick { self.frames_this_tick + 1 } else { 1 };
        self.tick = tick;
    }
}

fn put_marked(bytes: &mut Vec<u8>, mark: u8, wait: u64) {
    bytes.push(mark);
    put_number(bytes, wait);
}

fn put_gesture(bytes: &mut Vec<u8>, wait: u64, from: Gesture, to: Gesture) {
    let more = Gesture { breath: to.breath, lips: to.lips, ..from } != to;
    let lips_step = lips_step(from.lips, to.lips);
    if wait == u64::from(HOLD_TICKS)
        && !more
        && let (breath @ -32..32, Some(lips @ -256..256)) = (i32::from(to.breath) - i32::from(from.breath), lips_step)
    {
        bytes.extend((u16::from(DRIFT) << 8 | ((breath + 32) << 9 | (lips + 256)) as u16).to_be_bytes());
        return;
    }

    let tag_at = bytes.len();
    match u8::try_from(wait) {
        Ok(literal @ ..=LONGEST_LITERAL_WAIT) => bytes.push(literal << 4),
        Ok(HOLD_TICKS) => bytes.push(WAIT_A_HOLD << 4),
        _ => put_marked(bytes, WAIT_FOLLOWS << 4, wait),
    }
    if to.breath != from.breath {
        put_field(bytes, tag_at, BREATH, &[to.breath]);
    }
    match (lips_step, to.lips) {
        (Some(0), _) => {}
        (Some(step @ -128..128), _) => put_field(bytes, tag_at, LIPS_STEP, &[step as u8]),
        (_, Lips::Partial(fixed)) => put_field(bytes, tag_at, LIPS_PARTIAL, &fixed.to_le_bytes()),
        (_, Lips::Note(fixed)) => put_field(bytes, tag_at, LIPS_NOTE, &fixed.to_le_bytes()),
    }
    if more {
        bytes[tag_at] |= MORE;
        put_more(bytes, from, to);
    }
}

fn put_more(bytes: &mut Vec<u8>, mut from: Gesture, mut to: Gesture) {
    let flags_at = bytes.len();
    bytes.push(if to.boost == from.boost { 0 } else { FLIP_BOOST });
    match to.valves {
        valves if valves == from.valves => {}
        valves if valves == Valves::from_bits(valves.bits()) => {
            put_field(bytes, flags_at, WHOLE_VALVES, &[valves.bits()])
        }
        valves => put_field(bytes, flags_at, HALF_VALVES, &valves.0),
    }
    for (index, (from, to)) in controls(&mut from).into_iter().zip(controls(&mut to)).enumerate() {
        if from != to {
            put_field(bytes, flags_at, FIRST_CONTROL << index, &[*to]);
        }
    }
    if to.hits != [0; 3] {
        put_field(bytes, flags_at, HITS, &to.hits);
    }
}

fn put_field(bytes: &mut Vec<u8>, flags_at: usize, flag: u8, field: &[u8]) {
    bytes[flags_at] |= flag;
    bytes.extend_from_slice(field);
}

pub(super) enum Frame {
    Event(Event),
    Wait,
    End,
}

/// A place between two frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cursor {
    offset: usize,
    pub tick: u64,
    /// Without hits.
    pub gesture: Gesture,
    frames_this_tick: u32,
}

impl Cursor {
    /// The next event of a well-formed body. It never allocates.
    pub fn next_event(&mut self, body: &[u8]) -> Option<Timed> {
        loop {
            match self.next(body).ok()? {
                Frame::Event(event) => return Some(Timed { tick: self.tick, event }),
                Frame::Wait => {}
                Frame::End => return None,
            }
        }
    }

    /// Moves over one frame. After an error it has not moved.
    pub fn next(&mut self, body: &[u8]) -> Result<Frame, TakeError> {
        let mut input = Input(&body[self.offset..]);
        let (wait, frame) = match input.byte()? {
            // No frame is a zero, but a power cut can leave a file's last block full of them.
            0 => return Err(TakeError::Cut),
            END => (input.number()?, Frame::End),
            SILENCE => (input.number()?, Frame::Event(Event::Silence)),
            PARAM => {
                let (wait, setting) = (input.number()?, baseline::read_setting(&mut input)?);
                (wait, setting.map_or(Frame::Wait, |(param, value)| Frame::Event(Event::Param(param, value))))
            }
            tag @ END..DRIFT => return Err(TakeError::damaged(format!("no frame starts with the byte {tag:#x}"))),
            tag => {
                let (wait, gesture) = read_gesture(&mut input, tag, self.gesture)?;
                (wait, if gesture == self.gesture { Frame::Wait } else { Frame::Event(Event::Gesture(gesture)) })
            }
        };
        if wait > MAX_TICKS - self.tick {
            return Err(TakeError::TooLong);
        }
        if wait == 0 && self.frames_this_tick >= MAX_FRAMES_A_TICK {
            return Err(TakeError::damaged(format!("it has over {MAX_FRAMES_A_TICK} events in one millisecond")));
        }
        self.frames_this_tick = if wait == 0 { self.frames_this_tick + 1 } else { 1 };
        self.tick += wait;
        self.offset = body.len() - input.0.len();
        if let Frame::Event(Event::Gesture(gesture)) = frame {
            self.gesture = held(gesture);
        }
        Ok(frame)
    }
}

/// The wait, and what the frame makes of `gesture`.
fn read_gesture(input: &mut Input, tag: u8, mut gesture: Gesture) -> Result<(u64, Gesture), TakeError> {
    if tag & DRIFT != 0 {
        let steps = i16::from_be_bytes([tag & !DRIFT, input.byte()?]);
        gesture.breath = gesture.breath.saturating_add_signed((steps >> 9) as i8 - 32);
        gesture.lips = stepped(gesture.lips, (steps & 0x1ff) - 256);
        return Ok((HOLD_TICKS.into(), gesture));
    }
    let wait = match tag >> 4 {
        WAIT_A_HOLD => HOLD_TICKS.into(),
        WAIT_FOLLOWS => input.number()?,
        literal => literal.into(),
    };
    if tag & BREATH != 0 {
        gesture.breath = input.byte()?;
    }
    gesture.lips = match tag & LIPS {
        LIPS_STEP => stepped(gesture.lips, (input.byte()? as i8).into()),
        LIPS_PARTIAL => Lips::Partial(u16::from_le_bytes(input.array()?)),
        LIPS_NOTE => Lips::Note(u16::from_le_bytes(input.array()?)),
        _ => gesture.lips,
    };
    let more = if tag & MORE != 0 { input.byte()? } else { 0 };
    if more & WHOLE_VALVES != 0 {
        gesture.valves = Valves::from_bits(input.byte()?);
    }
    if more & HALF_VALVES != 0 {
        gesture.valves = Valves(input.array()?);
    }
    for (index, control) in controls(&mut gesture).into_iter().enumerate() {
        if more & FIRST_CONTROL << index != 0 {
            *control = input.byte()?;
        }
    }
    gesture.boost ^= more & FLIP_BOOST != 0;
    if more & HITS != 0 {
        gesture.hits = input.array()?;
    }
    Ok((wait, gesture))
}
