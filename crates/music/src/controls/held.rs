//! All that the controls ask for at one instant, and its way to the audio node.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering, fence};
use std::time::{Duration, Instant};

/// How long a press lasts when it was over before anyone looked: enough for a note to speak.
const TAP: Duration = Duration::from_millis(30);
/// The silence put between two notes whose own gap nobody saw, so that the second is tongued.
const TONGUE: Duration = Duration::from_millis(12);
/// A note keeps its pitch this long after its breath, or its last sound would jump to the lips' partial.
const RING_OUT: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Held {
    /// Graded breath, from 0 to 1.
    pub breath: f32,
    pub breath_key: bool,
    pub valves: [f32; 4],
    /// From the lowest partial, 0, to the highest, 1.
    pub lips_travel: Option<f32>,
    /// A partial outright.
    pub partial: Option<f32>,
    /// Every step up, less every step down, so far.
    pub partial_steps: i32,
    /// A fractional MIDI note outright. It outranks `partial`, which outranks `remote_aperture`.
    pub note: Option<f32>,
    /// ξ of a face that another program tracks.
    pub remote_aperture: Option<f32>,
    pub slide: f32,
    pub vibrato: f32,
    pub expression: f32,
    pub boost: bool,
    /// How hard each drum was struck since the last read.
    pub hits: [u8; 3],
    /// How often everything has been silenced so far.
    pub silences: u32,
}

/// How often something has happened, in the upper 24 bits, and how strongly the last time, in the lower 8.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tally(u32);

impl Tally {
    pub fn count(&mut self, strength: u8) {
        self.0 = (self.0 | 0xff).wrapping_add(1) | u32::from(strength);
    }

    fn strength(self) -> u8 {
        self.0 as u8
    }
}

/// What a reader would miss if it saw only levels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Presses {
    pub breath_key: Tally,
    pub boost: Tally,
    /// Notes that were started from silence by their velocity.
    pub note: Tally,
    pub last_note: f32,
    pub valves: [Tally; 4],
    pub drums: [Tally; 3],
}

const WORDS: usize = 27;

/// The state as plain words, with a tally in each one after the levels.
fn pack(held: &Held, presses: &Presses) -> [u32; WORDS] {
    let [lips_travel, partial, note, aperture] =
        [held.lips_travel, held.partial, held.note, held.remote_aperture].map(|value| value.unwrap_or(f32::NAN));
    let levels = [held.breath, held.slide, held.vibrato, held.expression, lips_travel, partial, note, aperture];
    let counts = [held.breath_key.into(), held.boost.into(), held.partial_steps.cast_unsigned(), held.silences];
    let tallies =
        [presses.breath_key, presses.boost, presses.note].into_iter().chain(presses.valves).chain(presses.drums);
    let numbers = levels.into_iter().chain(held.valves).chain([presses.last_note]).map(f32::to_bits);
    let mut words = numbers.chain(counts).chain(tallies.map(|tally| tally.0));
    std::array::from_fn(|_| words.next().unwrap_or(0))
}

fn unpack(words: [u32; WORDS]) -> (Held, Presses) {
    fn take<const N: usize>(words: &mut impl Iterator<Item = u32>) -> [u32; N] {
        std::array::from_fn(|_| words.next().unwrap_or(0))
    }
    let words = &mut words.into_iter();
    let [breath, slide, vibrato, expression] = take(words).map(f32::from_bits);
    let [lips_travel, partial, note, remote_aperture] =
        take(words).map(|word| Some(f32::from_bits(word)).filter(|value| !value.is_nan()));
    let valves = take(words).map(f32::from_bits);
    let [last_note] = take(words).map(f32::from_bits);
    let [breath_key, boost, partial_steps, silences] = take(words);
    let held = Held {
        breath,
        breath_key: breath_key != 0,
        valves,
        lips_travel,
        partial,
        partial_steps: partial_steps.cast_signed(),
        note,
        remote_aperture,
        slide,
        vibrato,
        expression,
        boost: boost != 0,
        hits: [0; 3],
        silences,
    };
    let [breath_key, boost, note] = take(words).map(Tally);
    let (valves, drums) = (take(words).map(Tally), take(words).map(Tally));
    (held, Presses { breath_key, boost, note, last_note, valves, drums })
}

/// A sequence lock with one writer. A triple buffer would allow only one reader, ever, and outputs come and go.
#[derive(Debug, Default)]
pub(super) struct Noticeboard {
    /// Odd while a write is under way.
    edition: AtomicU32,
    words: [AtomicU32; WORDS],
}

impl Noticeboard {
    pub fn post(&self, held: &Held, presses: &Presses) {
        let words = pack(held, presses);
        let edition = self.edition.load(Ordering::Relaxed);
        self.edition.store(edition.wrapping_add(1), Ordering::Relaxed);
        fence(Ordering::Release);
        self.words.iter().zip(words).for_each(|(slot, word)| slot.store(word, Ordering::Relaxed));
        self.edition.store(edition.wrapping_add(2), Ordering::Release);
    }

    /// `None` if a write got in the way. A reader never waits for it.
    fn look(&self) -> Option<(Held, Presses)> {
        let edition = self.edition.load(Ordering::Acquire);
        let words = self.words.each_ref().map(|word| word.load(Ordering::Relaxed));
        fence(Ordering::Acquire);
        (edition.is_multiple_of(2) && edition == self.edition.load(Ordering::Relaxed)).then(|| unpack(words))
    }
}

/// A short stretch of time that may be running.
#[derive(Clone, Copy, Debug, Default)]
struct Timer(Option<Instant>);

impl Timer {
    /// Starts it if `start`, and says whether it is running.
    fn run(&mut self, start: bool, now: Instant, length: Duration) -> bool {
        self.0 = if start { Some(now + length) } else { self.0.filter(|&end| now < end) };
        self.0.is_some()
    }
}

#[derive(Debug, Default)]
struct Timers {
    breath_key: Timer,
    boost: Timer,
    note: Timer,
    valves: [Timer; 4],
    tongue: Timer,
    ring_out: Timer,
}

/// The audio node's end. Reading never locks, waits or allocates.
#[derive(Debug)]
pub struct HeldReader {
    board: Arc<Noticeboard>,
    seen: (Held, Presses),
    timers: Timers,
    blown_note: Option<f32>,
}

impl HeldReader {
    pub(super) fn new(board: Arc<Noticeboard>) -> Self {
        Self { seen: board.look().unwrap_or_default(), board, timers: Timers::default(), blown_note: None }
    }

    pub fn read(&mut self) -> Held {
        self.read_at(Instant::now())
    }

    /// As [`HeldReader::read`], by the caller's clock.
    pub fn read_at(&mut self, now: Instant) -> Held {
        let (mut held, presses) = self.board.look().unwrap_or(self.seen);
        let (held_before, before) = std::mem::replace(&mut self.seen, (held, presses));
        if held.silences != held_before.silences {
            (self.timers, self.blown_note) = Default::default();
            return held;
        }
        for (drum, tally) in presses.drums.into_iter().enumerate() {
            held.hits[drum] = if tally == before.drums[drum] { 0 } else { tally.strength() };
        }
        let (key_pressed, note_struck) = (presses.breath_key != before.breath_key, presses.note != before.note);
        let timers = &mut self.timers;
        held.breath_key |= timers.breath_key.run(key_pressed && !held.breath_key, now, TAP);
        held.boost |= timers.boost.run(presses.boost != before.boost && !held.boost, now, TAP);
        for (valve, depth) in held.valves.iter_mut().enumerate() {
            let tally = presses.valves[valve];
            if timers.valves[valve].run(tally != before.valves[valve] && *depth == 0.0, now, TAP) {
                *depth = depth.max(f32::from(tally.strength()) / 255.0);
            }
        }
        if timers.note.run(note_struck && held.note.is_none(), now, TAP) && held.note.is_none() {
            held.note = Some(presses.last_note);
            held.breath = held.breath.max(f32::from(presses.note.strength()) / 127.0);
        }
        let again = (key_pressed && held_before.breath_key) || (note_struck && held_before.note.is_some());
        if timers.tongue.run(again, now, TONGUE) {
            (held.breath, held.breath_key) = (0.0, false);
        }
        self.ring_out(&mut held, now);
        held
    }

    fn ring_out(&mut self, held: &mut Held, now: Instant) {
        let blowing = held.breath > 0.0 || held.breath_key;
        if blowing || held.note.is_some() {
            self.blown_note = held.note;
        }
        if self.timers.ring_out.run(held.note.is_some(), now, RING_OUT) && held.partial.is_none() {
            held.note = self.blown_note;
        }
    }
}
