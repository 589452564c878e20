//! Which instrument plays, and how it is tuned.

use super::{Param, Scope, Unit, declare};
use crate::pitch::{Mode, Root};
use crate::{Engine, Instrument, Tuning};

declare! {
    from 0, in Scope::Sound;
    INSTRUMENT = Param::new("voice.instrument", "Instrument", "The tube that you play.")
        .choice::<Instrument>(Instrument::Tuba as i32);
    ENGINE = Param::new("voice.engine", "Engine", "How the sound is made.")
        .choice::<Engine>(Engine::Physical as i32);
    TUNING = Param::new("voice.tuning", "Tuning", "Tempered fits a band. Natural keeps whole partials. Real makes valve combinations sharp.")
        .choice::<Tuning>(Tuning::Tempered as i32);
    A4 = Param::new("voice.a4", "A4", "The pitch that everything is tuned to.")
        .linear(400.0, 480.0, 440.0, Unit::Hertz);
    BRASSINESS = Param::new("voice.brassiness", "Brassiness", "How readily loud notes turn bright and rasping.")
        .fraction(0.5);
    BREATH_NOISE = Param::new("voice.breath_noise", "Breath noise", "How much air is heard in the note.")
        .fraction(0.2);
    VIBRATO_DEPTH = Param::new("voice.vibrato_depth", "Vibrato depth", "How far the pitch sways either side of the note.")
        .linear(0.0, 60.0, 0.0, Unit::Cents);
    VIBRATO_RATE = Param::new("voice.vibrato_rate", "Vibrato rate", "How fast the pitch sways.")
        .logarithmic(2.0, 10.0, 5.5, Unit::Hertz);
    LEVEL = Param::new("voice.level", "Level", "The voice's level, ahead of the effects and apart from the drums.")
        .linear(-24.0, 6.0, 0.0, Unit::Decibels);
    ROOT = Param::new("scale.root", "Root", "The first note of the ocarina's scale, and of the one that pulls the slide.")
        .choice::<Root>(Root::C as i32);
    MODE = Param::new("scale.mode", "Mode", "The scale of the ocarina and of the easy slide.")
        .choice::<Mode>(Mode::Major as i32);
    EASY_SLIDE = Param::new("slide.easy", "Easy slide", "The slide spans one octave, and the lips or keys pick the octave.")
        .switch(false);
    SLIDE_PULL = Param::new("slide.pull", "Pull to scale", "How strongly the easy slide is drawn to the notes of the scale.");
}
