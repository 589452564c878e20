//! The effects, the room, and their order.

use super::{Param, Params, Scope, Unit, declare};
use crate::choice::choices;

choices! {
    /// Each effect's id is also the group of its parameters.
    #[non_exhaustive]
    Effect {
        Wah = ("wah", "Wah"),
        Flanger = ("flanger", "Flanger"),
        Chorus = ("chorus", "Chorus"),
        Room = ("room", "Room"),
    }
}

choices! {
    LfoShape {
        Sine = ("sine", "Sine"),
        Triangle = ("triangle", "Triangle"),
        Square = ("square", "Square"),
        Saw = ("saw", "Saw"),
        Noise = ("noise", "Low-passed noise"),
    }
}

choices! {
    WahFilter {
        BandPass = ("band-pass", "Band-pass"),
        LowPass = ("low-pass", "Low-pass"),
        HighPass = ("high-pass", "High-pass"),
    }
}

choices! {
    /// What moves the wah.
    WahSweep {
        Pedal = ("pedal", "Expression pedal"),
        Envelope = ("envelope", "Loudness (auto-wah)"),
        Lfo = ("lfo", "LFO (tremolo-wah)"),
        Breath = ("breath", "Breath"),
        Lips = ("lips", "Lips"),
        Valves = ("valves", "Valves"),
        Slide = ("slide", "Slide"),
        Tilt = ("tilt", "Head tilt"),
    }
}

const POSITION_HELP: &str = "Its place in the chain. The sound passes through the lowest number first.";
const MIX_HELP: &str = "From the untouched sound to the effect alone.";
const SHAPE_HELP: &str = "The shape of the sweep.";
const RATE_HELP: &str = "Sweeps a second. Noise is low-passed at this frequency.";
const DELAY_HELP: &str = "The middle of the sweep. It never goes under one sample.";
const DEPTH_HELP: &str = "How far the delay is swept either way.";

declare! {
    from super::voices::END, in Scope::Sound;
    WAH_ON = Param::new("wah.on", "Wah", "A resonant filter that opens and closes like a mouth.").switch(false);
    WAH_POSITION = Param::new("wah.position", "Position", POSITION_HELP).whole(1, 4, 1, Unit::Plain);
    WAH_FILTER = Param::new("wah.filter", "Filter", "Which side of its frequency the wah lets through.")
        .choice::<WahFilter>(WahFilter::BandPass as i32);
    WAH_FREQUENCY = Param::new("wah.frequency", "Frequency", "Where the filter rests when it is closed.")
        .logarithmic(50.0, 5000.0, 300.0, Unit::Hertz);
    WAH_Q = Param::new("wah.q", "Q", "How sharp the filter's peak is.").logarithmic(0.5, 12.0, 1.0, Unit::Plain);
    WAH_MIX = Param::new("wah.mix", "Mix", MIX_HELP).fraction(1.0);
    WAH_SWEEP = Param::new("wah.sweep", "Swept by", "What opens the filter.").choice::<WahSweep>(WahSweep::Pedal as i32);
    WAH_RANGE = Param::new("wah.range", "Range", "How far the filter rises when it is fully open.")
        .linear(0.0, 60.0, 36.0, Unit::Semitones);
    WAH_SENSITIVITY = Param::new("wah.sensitivity", "Sensitivity", "How readily loudness opens the auto-wah.")
        .logarithmic(0.25, 16.0, 1.0, Unit::Times);
    WAH_SHAPE = Param::new("wah.shape", "LFO shape", SHAPE_HELP).choice::<LfoShape>(LfoShape::Sine as i32);
    WAH_RATE = Param::new("wah.rate", "LFO rate", RATE_HELP).logarithmic(0.05, 20.0, 3.0, Unit::Hertz);
    WAH_DRY_DELAY = Param::new("wah.dry_delay", "Delay the dry path", "Delays the untouched sound by two samples, which changes how it blends with the filter.")
        .switch(false);

    FLANGER_ON = Param::new("flanger.on", "Flanger", "A comb of notches that sweeps through the sound.").switch(false);
    FLANGER_POSITION = Param::new("flanger.position", "Position", POSITION_HELP).whole(1, 4, 2, Unit::Plain);
    FLANGER_DELAY = Param::new("flanger.delay", "Delay", DELAY_HELP)
        .logarithmic(0.002, 20.0, 5.0, Unit::Millis).smoothed(60.0);
    FLANGER_DEPTH = Param::new("flanger.depth", "Depth", DEPTH_HELP).linear(0.0, 10.0, 1.0, Unit::Millis).smoothed(60.0);
    FLANGER_SHAPE = Param::new("flanger.shape", "LFO shape", SHAPE_HELP).choice::<LfoShape>(LfoShape::Sine as i32);
    FLANGER_RATE = Param::new("flanger.rate", "LFO rate", RATE_HELP).logarithmic(0.02, 20.0, 0.25, Unit::Hertz);
    FLANGER_FEEDBACK = Param::new("flanger.feedback", "Feedback", "Sharpens the comb. Below zero it sounds hollow.")
        .linear(-0.95, 0.95, 0.5, Unit::Percent);
    FLANGER_MIX = Param::new("flanger.mix", "Mix", MIX_HELP).fraction(0.5);

    CHORUS_ON = Param::new("chorus.on", "Chorus", "Wavering copies that make one player sound like several.").switch(false);
    CHORUS_POSITION = Param::new("chorus.position", "Position", POSITION_HELP).whole(1, 4, 3, Unit::Plain);
    CHORUS_VOICES = Param::new("chorus.voices", "Voices", "How many copies join in.").whole(1, 4, 2, Unit::Plain);
    CHORUS_DELAY = Param::new("chorus.delay", "Delay", DELAY_HELP)
        .logarithmic(0.002, 40.0, 5.0, Unit::Millis).smoothed(60.0);
    CHORUS_DEPTH = Param::new("chorus.depth", "Depth", DEPTH_HELP).linear(0.0, 10.0, 1.0, Unit::Millis).smoothed(60.0);
    CHORUS_SHAPE = Param::new("chorus.shape", "LFO shape", SHAPE_HELP).choice::<LfoShape>(LfoShape::Sine as i32);
    CHORUS_RATE = Param::new("chorus.rate", "LFO rate", "Sweeps a second, for every shape but noise.")
        .logarithmic(0.05, 20.0, 2.0, Unit::Hertz);
    CHORUS_NOISE_CUTOFF = Param::new("chorus.noise_cutoff", "Noise cutoff", "The noise shape is low-passed at this frequency.")
        .logarithmic(0.2, 30.0, 15.0, Unit::Hertz);
    CHORUS_NOISE_Q = Param::new("chorus.noise_q", "Noise Q", "How closely the noise shape keeps to its cutoff.")
        .logarithmic(0.5, 8.0, 2.0, Unit::Plain);
    CHORUS_MIX = Param::new("chorus.mix", "Mix", MIX_HELP).fraction(0.5);

    ROOM_ON = Param::new("room.on", "Room", "Plays the sound in a room.").switch(true);
    ROOM_POSITION = Param::new("room.position", "Position", POSITION_HELP).whole(1, 4, 4, Unit::Plain);
    ROOM_DECAY = Param::new("room.decay", "Decay", "How long the synthetic room rings.")
        .logarithmic(0.2, 8.0, 1.4, Unit::Seconds).smoothed(0.0);
    ROOM_DAMPING = Param::new("room.damping", "Damping", "How much sooner the highs die than the lows, in the synthetic room.")
        .smoothed(0.0);
    ROOM_MIX = Param::new("room.mix", "Mix", MIX_HELP).fraction(0.22);
}

/// In the order of their declaration, which settles a tie of positions.
const EFFECTS: [Effect; 4] = [Effect::Wah, Effect::Flanger, Effect::Chorus, Effect::Room];

impl Effect {
    /// The parameter that turns it on.
    pub fn switch(self) -> &'static Param {
        [WAH_ON, FLANGER_ON, CHORUS_ON, ROOM_ON][self as usize]
    }

    /// The parameter that holds its place in the chain.
    pub fn position(self) -> &'static Param {
        [WAH_POSITION, FLANGER_POSITION, CHORUS_POSITION, ROOM_POSITION][self as usize]
    }
}

/// Every effect, on or off, in the order in which the sound meets them.
pub fn order(params: &Params) -> [Effect; 4] {
    let mut order = EFFECTS;
    order.sort_unstable_by_key(|&effect| (params.get(effect.position()) as u8, effect as u8));
    order
}

/// Puts `first` at the head of the chain, and the rest behind in the order that they had. No switch changes.
pub fn set_order(params: &mut Params, first: &[Effect]) {
    let mut order = order(params);
    order.sort_by_key(|effect| first.iter().position(|named| named == effect).unwrap_or(usize::MAX));
    for (position, effect) in (1_u8..).zip(order) {
        params.set(effect.position(), position.into());
    }
}

/// Switches off every effect and the room.
pub fn make_dry(params: &mut Params) {
    EFFECTS.into_iter().for_each(|effect| params.set(effect.switch(), 0.0));
}
