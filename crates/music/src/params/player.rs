//! How one player's lips and breath become gestures.

use super::{Param, Scope, Unit, declare};
use crate::choice::choices;

choices! {
    #[non_exhaustive]
    BreathSource {
        Blow = ("blow", "Blowing at the microphone"),
        Sound = ("sound", "Any sound: a hum or a buzz"),
        Key = ("key", "A key, trigger or controller"),
        Face = ("face", "Always, while a face is seen"),
    }
}

declare! {
    from super::lab::END, in Scope::Player;
    BREATH_SOURCE = Param::new("breath.source", "Breath from", "What starts and ends a note. The breath key always works as well.")
        .choice::<BreathSource>(BreathSource::Blow as i32);
    THRESHOLD = Param::new("breath.threshold", "Threshold", "How hard you must blow before a note starts.")
        .linear(0.02, 0.9, 0.2, Unit::Percent);
    MIC_GAIN = Param::new("breath.gain", "Sensitivity", "Raises a quiet microphone, or lowers a hot one.")
        .logarithmic(0.05, 50.0, 1.0, Unit::Times);
    STEADY_BREATH = Param::new("breath.steady", "Key strength", "How hard a key blows, or a face when breath is always on.")
        .linear(0.15, 1.0, 0.7, Unit::Percent);
    GLIDE = Param::new("lips.glide", "Slot to glide", "At none the lips lock to whole partials, as on a real horn. At full they slide between them.");
    LIP_BEND = Param::new("lips.bend", "Lip bend", "How far the lips bend a slotted note before it jumps to the next partial.")
        .linear(0.0, 50.0, 12.0, Unit::Cents);
    LIP_LAG = Param::new("lips.lag", "Glide time", "The time constant with which a gliding note follows the lips.")
        .logarithmic(10.0, 400.0, 80.0, Unit::Millis);
    TILT_VIBRATO = Param::new("lips.tilt_vibrato", "Head tilt plays vibrato", "Up and down is depth. Left and right is rate.")
        .switch(false);
    HAND_VALVES = Param::new("valves.hand", "Hand valves", "Index to little finger are valves 1 to 4, seen by the camera.")
        .switch(false);
    VALVE_SETTLE = Param::new("valves.settle", "Settling time", "Valves that land within this time of each other make one change of note.")
        .linear(0.0, 60.0, 0.0, Unit::Millis);
}
