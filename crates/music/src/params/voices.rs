//! The classic engine, the string, the recorder and the drums.

use super::{Param, Scope, Unit, declare};

declare! {
    from super::brass::END, in Scope::Sound;
    FOLLOW_INDEX = Param::new("classic.follow_index", "Follow measured brassiness", "The filter follows the measured brassiness index, in place of the Brassiness control.")
        .switch(false);
    CLASSIC_HIGH_PASS = Param::new("classic.high_pass", "High-pass", "Thins the sound below this frequency.")
        .logarithmic(10.0, 1000.0, 25.0, Unit::Hertz);
    CLASSIC_PEAK = Param::new("classic.peak", "Peak", "The frequency of the bell's resonance.")
        .logarithmic(150.0, 4000.0, 600.0, Unit::Hertz);
    CLASSIC_PEAK_GAIN = Param::new("classic.peak_gain", "Peak gain", "How far the bell's resonance stands out.")
        .linear(-12.0, 12.0, 4.0, Unit::Decibels);
    CLASSIC_RESONANCE = Param::new("classic.resonance", "Resonance", "The Q of the low-pass filter that breath opens.")
        .logarithmic(0.5, 6.0, 0.7, Unit::Plain);

    STRING_DECAY = Param::new("string.decay", "Decay", "How long a pluck rings while the breath is held.")
        .logarithmic(0.2, 10.0, 2.5, Unit::Seconds);
    STRING_RELEASE = Param::new("string.release", "Release", "How long the string rings after the breath ends.")
        .logarithmic(0.05, 4.0, 0.4, Unit::Seconds);
    STRING_SUSTAIN = Param::new("string.sustain", "Sustain", "How strongly held breath bows the string.")
        .fraction(0.6);
    STRING_BRIGHTNESS = Param::new("string.brightness", "Brightness", "From a thumb on gut to a pick on steel.")
        .fraction(0.5);
    STRING_POSITION = Param::new("string.position", "Pluck position", "Where the string is plucked, from the bridge to its middle.")
        .linear(0.08, 0.5, 0.22, Unit::Percent);

    RECORDER_JET_FEEDBACK = Param::new("recorder.jet_feedback", "Jet feedback", "How strongly the sound in the bore bends the jet of air.")
        .linear(0.2, 0.8, 0.4, Unit::Percent);
    RECORDER_BORE_FEEDBACK = Param::new("recorder.bore_feedback", "Bore feedback", "How much of the sound goes round the bore again.")
        .linear(0.2, 0.7, 0.4, Unit::Percent);
    RECORDER_CURVE = Param::new("recorder.curve", "Jet curve", "From the cubic x − x³ to the reedier, fifth-order x − x⁵.");
    RECORDER_BRIGHTNESS = Param::new("recorder.brightness", "Brightness", "Opens the bore's low-pass filter.")
        .fraction(0.5);

    KICK_LEVEL = Param::new("drums.kick_level", "Kick level", "The kick's level at its hardest.")
        .fraction(0.3);
    KICK_PITCH = Param::new("drums.kick_pitch", "Kick pitch", "The pitch that the kick starts on.")
        .logarithmic(30.0, 200.0, 60.0, Unit::Hertz);
    KICK_GLIDE = Param::new("drums.kick_glide", "Kick glide", "The pitch that the kick sinks to, as a multiple of its first.")
        .linear(0.25, 1.0, 0.9, Unit::Times);
    KICK_ATTACK = Param::new("drums.kick_attack", "Kick attack", "How long the kick takes to reach its level.")
        .logarithmic(1.0, 50.0, 10.0, Unit::Millis);
    KICK_RELEASE = Param::new("drums.kick_release", "Kick release", "How long the kick takes to die away.")
        .logarithmic(50.0, 2000.0, 450.0, Unit::Millis);
    KICK_PAN = Param::new("drums.kick_pan", "Kick pan", "From left to right.")
        .linear(-1.0, 1.0, 0.0, Unit::Plain);
    SNARE_LEVEL = Param::new("drums.snare_level", "Snare level", "The snare's level at its hardest.")
        .fraction(0.1);
    SNARE_PITCH = Param::new("drums.snare_pitch", "Snare pitch", "The pitch of the snare's head.")
        .logarithmic(100.0, 400.0, 180.0, Unit::Hertz);
    SNARE_CUTOFF = Param::new("drums.snare_cutoff", "Snare rattle", "The snare's pink noise lies above this frequency.")
        .logarithmic(500.0, 8000.0, 2000.0, Unit::Hertz);
    SNARE_RELEASE = Param::new("drums.snare_release", "Snare release", "How long the snare takes to die away.")
        .logarithmic(30.0, 1000.0, 200.0, Unit::Millis);
    SNARE_PAN = Param::new("drums.snare_pan", "Snare pan", "From left to right.")
        .linear(-1.0, 1.0, 0.0, Unit::Plain);
    HIHAT_LEVEL = Param::new("drums.hihat_level", "Hi-hat level", "The hi-hat's level at its hardest.")
        .fraction(0.5);
    HIHAT_CUTOFF = Param::new("drums.hihat_cutoff", "Hi-hat sizzle", "The hi-hat's white noise lies above this frequency.")
        .logarithmic(2000.0, 14000.0, 6000.0, Unit::Hertz);
    HIHAT_RELEASE = Param::new("drums.hihat_release", "Hi-hat release", "How long the hi-hat takes to die away.")
        .logarithmic(20.0, 1000.0, 200.0, Unit::Millis);
    HIHAT_PAN = Param::new("drums.hihat_pan", "Hi-hat pan", "From left to right.")
        .linear(-1.0, 1.0, 0.0, Unit::Plain);
}
