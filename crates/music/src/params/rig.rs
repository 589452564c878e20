//! This machine's loudness and connections.

use super::{Param, Scope, Unit, declare};
use crate::choice::choices;

choices! {
    /// What blows the notes that arrive by MIDI.
    #[non_exhaustive]
    MidiBreath {
        Auto = ("auto", "Whatever the device sends"),
        Breath = ("cc2", "Breath controller (CC2)"),
        Expression = ("cc11", "Expression (CC11)"),
        Pressure = ("pressure", "Pressure"),
        Velocity = ("velocity", "Velocity"),
        Own = ("own", "My own breath"),
    }
}

declare! {
    from super::player::END, in Scope::Rig;
    VOLUME = Param::new("output.volume", "Volume", "The level of everything that Uncoil plays.")
        .linear(-60.0, 0.0, 0.0, Unit::Decibels);
    MIDI_IN_CHANNEL = Param::new("midi.in_channel", "Channel in", "The only channel that plays Uncoil, or 0 for every channel.")
        .whole(0, 16, 0, Unit::Plain);
    MIDI_IN_BREATH = Param::new("midi.in_breath", "Breath in", "What blows the notes that arrive by MIDI.")
        .choice::<MidiBreath>(MidiBreath::Auto as i32);
    MIDI_IN_BEND_RANGE = Param::new("midi.in_bend_range", "Bend range in", "How far a full pitch bend moves a note, unless the device states its own range.")
        .whole(0, 48, 2, Unit::Semitones);
    MIDI_CHANNEL = Param::new("midi.channel", "Channel out", "The channel that notes are sent on. Drums go to channel 10.")
        .whole(1, 16, 1, Unit::Plain);
    MIDI_BEND_RANGE = Param::new("midi.bend_range", "Bend range out", "Set the synthesiser to the same. A glide that goes further starts a new note. MPE always uses 48.")
        .whole(0, 48, 2, Unit::Semitones);
    MIDI_SEND_RPN = Param::new("midi.send_rpn", "State the bend range", "Tells the synthesiser the range by RPN. Turn it off if CC100 means something else there.")
        .switch(true);
    MIDI_MPE = Param::new("midi.mpe", "MPE", "Gives each note a channel of its own, from 2 to 9, with breath as pressure.")
        .switch(false);
    MIDI_SETTLE = Param::new("midi.settle", "Slur settling", "How long a new pitch must hold before it is sent, so that fingers landing apart make one note.")
        .whole(0, 60, 12, Unit::Millis);
    OSC_FACE_OSC = Param::new("osc.face_osc", "Send FaceOSC too", "Also sends FaceOSC's addresses, for patches that were made for it.")
        .switch(false);
    OSC_OPEN_TO_NETWORK = Param::new("osc.open_to_network", "Listen to the network", "Lets any computer on the network play and change settings. Otherwise only this one can.")
        .switch(false);
}
