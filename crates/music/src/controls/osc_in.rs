//! Uncoil's and FaceOSC's addresses: what is sent on them, and a remote player made of what arrives.

use std::time::{Duration, Instant};

use super::binding::unit;
use super::{FaceControl, Held};
use crate::params::{SharedParams, voice};
use crate::{Gesture, Instrument, Lips, Tone, Valves};

/// After this long with no word, a face is gone, and so is another Uncoil.
const GONE: Duration = Duration::from_secs(1);
/// Messages this close together on one address are a stream.
const STREAM: Duration = Duration::from_millis(250);
/// Only Uncoil has reason to send its brassiness this many times.
const REPORTS_OF_AN_UNCOIL: u32 = 10;
/// Nearer than anyone hears.
const SAME_PITCH_SEMITONES: f32 = 0.02;
const MAX_APERTURE: f32 = 2.0;
const MAX_PARTIAL: f32 = 24.0;

/// FaceOSC's measures at rest and at their fullest, within what patches made for it assume.
const MOUTH_WIDTH: (f32, f32) = (14.0, 19.0);
const EYEBROW_HEIGHT: (f32, f32) = (7.5, 9.0);
/// The turn of the head, from one side to the other, that is a control's whole travel.
const HEAD_TRAVEL_RADIANS: f32 = 1.0;
const HEAD: [FaceControl; 3] = [FaceControl::Nod, FaceControl::Turn, FaceControl::Tilt];

/// An argument of a message that has arrived. Whole numbers and truth values count as numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum OscArg<'a> {
    Number(f32),
    Text(&'a str),
    Other,
}

/// What Uncoil tells other programs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OscState {
    pub face: Option<FaceState>,
    pub partial: f32,
    pub valves: Valves,
    pub breath: f32,
    /// A fractional MIDI note.
    pub pitch: f32,
    pub brassiness: f32,
}

/// A face in FaceOSC's units. The default is one at rest, in the middle of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FaceState {
    /// ξ. The mouth's height is this times its width.
    pub aperture: f32,
    /// Pixels of a 640 × 480 picture.
    pub position: [f32; 2],
    /// 4 to 6 at a desk.
    pub scale: f32,
    /// Nod, turn and tilt, in radians.
    pub orientation: [f32; 3],
    pub mouth_width: f32,
    /// Left, then right, as are the eyes.
    pub eyebrows: [f32; 2],
    pub eyes: [f32; 2],
    pub jaw: f32,
    pub nostrils: f32,
}

impl Default for FaceState {
    fn default() -> Self {
        Self {
            aperture: 0.0,
            position: [320.0, 240.0],
            scale: 5.0,
            orientation: [0.0; 3],
            mouth_width: MOUTH_WIDTH.0,
            eyebrows: [EYEBROW_HEIGHT.0; 2],
            // No range is published for these three. They are a face's proportions, at the mouth's scale.
            eyes: [3.0; 2],
            jaw: 21.0,
            nostrils: 7.0,
        }
    }
}

impl FaceState {
    /// From ξ and the value of each [`FaceControl`]. The jaw drops with the lips.
    pub fn new(aperture: f32, value_of: impl Fn(FaceControl) -> f32) -> Self {
        let within = |(rest, full): (f32, f32), control| rest + (full - rest) * value_of(control);
        let mouth_width = within(MOUTH_WIDTH, FaceControl::Smile);
        Self {
            aperture,
            orientation: HEAD.map(|control| (value_of(control) - 0.5) * HEAD_TRAVEL_RADIANS),
            mouth_width,
            eyebrows: [within(EYEBROW_HEIGHT, FaceControl::Eyebrows); 2],
            jaw: Self::default().jaw + aperture * mouth_width,
            ..Self::default()
        }
    }
}

/// The face controls that one of FaceOSC's messages moves.
pub(super) fn face_controls(address: &str, args: &[OscArg]) -> [Option<(FaceControl, f32)>; 3] {
    let measure = |control, (rest, full): (f32, f32)| {
        [number(args, 0).map(|value| (control, (value - rest) / (full - rest))), None, None]
    };
    match address {
        "/gesture/mouth/width" => measure(FaceControl::Smile, MOUTH_WIDTH),
        "/gesture/eyebrow/left" => measure(FaceControl::Eyebrows, EYEBROW_HEIGHT),
        "/pose/orientation" => {
            [0, 1, 2].map(|axis| number(args, axis).map(|radians| (HEAD[axis], 0.5 + radians / HEAD_TRAVEL_RADIANS)))
        }
        _ => [None; 3],
    }
}

pub(super) fn is_face_osc(address: &str) -> bool {
    matches!(address, "/found" | "/raw") || address.starts_with("/pose/") || address.starts_with("/gesture/")
}

pub(super) fn number(args: &[OscArg], index: usize) -> Option<f32> {
    match args.get(index) {
        Some(OscArg::Number(number)) if number.is_finite() => Some(*number),
        _ => None,
    }
}

/// The last word on one of the three addresses that pick the pitch.
#[derive(Clone, Copy)]
struct Said {
    value: f32,
    at: Instant,
    is_repeated: bool,
}

const PITCH: usize = 0;
const PARTIAL: usize = 1;
const APERTURE: usize = 2;

#[derive(Default)]
pub(super) struct RemotePlayer {
    /// The most exact first.
    lips: [Option<Said>; 3],
    newest: usize,
    /// At some time in this phrase, the partial and valves did not make the pitch that was sent.
    partial_misleads: bool,
    face_lost_at: Option<Instant>,
    mouth_width: Option<f32>,
    mouth_height: Option<f32>,
    reports: u32,
    reported_at: Option<Instant>,
    levels: Held,
    /// A place and not an amount, so once sent it takes over from the mouse.
    slide: Option<f32>,
}

impl RemotePlayer {
    pub fn hear(&mut self, address: &str, value: f32, params: &SharedParams, now: Instant) {
        let levels = &mut self.levels;
        match address {
            "/uncoil/breath" => levels.breath = unit(value),
            "/uncoil/valves" => levels.valves = Valves::from_bits(value.clamp(0.0, 15.0).round() as u8).depths(),
            "/uncoil/slide" => self.slide = Some(unit(value)),
            "/uncoil/vibrato" => levels.vibrato = unit(value),
            "/uncoil/expression" => levels.expression = unit(value),
            "/uncoil/boost" => levels.boost = value >= 0.5,
            "/uncoil/pitch" if value <= 0.0 => self.lips[PITCH] = None,
            "/uncoil/pitch" => {
                self.say(PITCH, value.min(127.0), now);
                let is_same =
                    self.pitch_of_partial(params).is_some_and(|own| (own - value).abs() < SAME_PITCH_SEMITONES);
                self.partial_misleads = !is_same || (self.partial_misleads && self.levels.breath > 0.0);
            }
            "/uncoil/partial" if value <= 0.0 => self.lips[PARTIAL] = None,
            "/uncoil/partial" => self.say(PARTIAL, value.min(MAX_PARTIAL), now),
            "/uncoil/aperture" => self.see(value, now),
            "/uncoil/face" | "/found" if value > 0.0 => self.face_lost_at = None,
            "/uncoil/face" | "/found" => (self.face_lost_at, self.lips[APERTURE]) = (Some(now), None),
            "/uncoil/brassiness" => (self.reports, self.reported_at) = (self.reports.saturating_add(1), Some(now)),
            "/gesture/mouth/width" if value > 0.0 => {
                self.mouth_width = Some(value);
                self.measure_mouth(now);
            }
            "/gesture/mouth/height" => {
                self.mouth_height = Some(value);
                self.measure_mouth(now);
            }
            _ => {}
        }
    }

    fn measure_mouth(&mut self, now: Instant) {
        if let Some(height) = self.mouth_height {
            self.see(height / self.mouth_width.unwrap_or(MOUTH_WIDTH.0), now);
        }
    }

    fn see(&mut self, aperture: f32, now: Instant) {
        // A sender with no face still fills in its aperture.
        if self.face_lost_at.is_none_or(|at| now - at > STREAM) {
            self.say(APERTURE, aperture.clamp(0.0, MAX_APERTURE), now);
        }
    }

    fn say(&mut self, which: usize, value: f32, now: Instant) {
        let is_repeated = self.lips[which].is_some_and(|said| now - said.at < STREAM);
        (self.lips[which], self.newest) = (Some(Said { value, at: now, is_repeated }), which);
    }

    /// The note that the sender's partial and valves make on this instrument.
    fn pitch_of_partial(&self, params: &SharedParams) -> Option<f32> {
        let lips = Lips::partial(self.lips[PARTIAL]?.value);
        let gesture = Gesture { lips, valves: Valves(self.levels.valves.map(Gesture::byte)), ..Gesture::REST };
        let params = params.snapshot();
        let has_slide = params.choice::<Instrument>(voice::INSTRUMENT) == Instrument::SlideTrombone;
        (!has_slide).then(|| Tone::of(&gesture, &params).note)
    }

    /// Forgets what has gone quiet, and says whether that was a face.
    pub fn expire(&mut self, now: Instant) -> bool {
        let face_is_gone = self.lips[APERTURE].take_if(|said| now - said.at > GONE).is_some();
        if self.reported_at.take_if(|at| now - *at > GONE).is_some() {
            // A script's note lasts until it says otherwise, but an Uncoil that falls silent has crashed or been cut off.
            if std::mem::take(&mut self.reports) >= REPORTS_OF_AN_UNCOIL {
                *self = Self::default();
            }
        }
        face_is_gone
    }

    /// The newest address picks the pitch, unless a more exact one is streaming beside it.
    fn chosen(&self, now: Instant) -> Option<usize> {
        let is_streaming = |said: Said| said.is_repeated && now - said.at < STREAM;
        let leads = |which: &usize| self.lips[*which].is_some_and(|said| *which == self.newest || is_streaming(said));
        let standing = |which: &usize| self.lips[*which].is_some();
        (PITCH..=self.newest).find(leads).or_else(|| (PITCH..=APERTURE).find(standing))
    }

    pub fn add_to(&self, held: &mut Held, now: Instant) {
        let [pitch, partial, aperture] = self.lips.map(|said| said.map(|said| said.value));
        match self.chosen(now) {
            // The same partial as well as the same pitch gives the same sound.
            Some(PITCH) if partial.is_some() && !self.partial_misleads => held.partial = partial,
            Some(PITCH) => held.note = held.note.or(pitch),
            Some(PARTIAL) => held.partial = partial,
            _ => {}
        }
        held.remote_aperture = aperture;
        held.breath = held.breath.max(self.levels.breath);
        held.valves = std::array::from_fn(|valve| held.valves[valve].max(self.levels.valves[valve]));
        held.vibrato = held.vibrato.max(self.levels.vibrato);
        held.expression = held.expression.max(self.levels.expression);
        held.boost |= self.levels.boost;
        held.slide = self.slide.unwrap_or(held.slide);
    }
}
