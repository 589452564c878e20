//! A take as a standard MIDI file: what the MIDI output would have sent, with General MIDI's nearest instrument.

use std::sync::Arc;

use midly::live::LiveEvent;
use midly::{Format, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::{Playhead, Take};
use crate::midi::{Encoder, Settings};
use crate::params::{Params, voice};
use crate::pitch::hz_to_note;
use crate::{Engine, Gesture, Instrument, Tone};

/// At 120 beats a minute, these make a MIDI tick one millisecond.
const TICKS_A_BEAT: u16 = 500;
const MICROSECONDS_A_BEAT: u32 = 500_000;
/// What General MIDI asks of a full modulation wheel.
const FULL_WHEEL_CENTS: f32 = 50.0;

struct Track<'a> {
    events: Vec<TrackEvent<'a>>,
    tick: u64,
}

impl<'a> Track<'a> {
    fn push(&mut self, tick: u64, kind: TrackEventKind<'a>) {
        let delta = tick - std::mem::replace(&mut self.tick, tick);
        self.events.push(TrackEvent { delta: (delta as u32).into(), kind });
    }

    fn send(&mut self, tick: u64, bytes: &[u8]) {
        if let Ok(LiveEvent::Midi { channel, message }) = LiveEvent::parse(bytes) {
            self.push(tick, TrackEventKind::Midi { channel, message });
        }
    }
}

impl Take {
    /// One track: notes on channel 1 with bends of ±2 semitones, breath as CC2 and CC11, and drums on channel 10.
    pub fn to_midi(&self) -> Vec<u8> {
        let header = self.header.cleaned();
        let mut track = Track { events: Vec::new(), tick: 0 };
        track.push(0, TrackEventKind::Meta(MetaMessage::TrackName(header.title.as_bytes())));
        track.push(0, TrackEventKind::Meta(MetaMessage::Tempo(MICROSECONDS_A_BEAT.into())));

        let mut playhead = Playhead::new(Arc::new(self.clone()));
        let mut encoder = Encoder::new(Settings::default());
        let mut program = None;
        for tick in 0..self.duration {
            let step = playhead.tick();
            let params = playhead.params();
            let wanted = general_midi_program(params);
            if program.replace(wanted) != Some(wanted) {
                encoder.end_notes(|bytes| track.send(tick, bytes));
                track.send(tick, &[0xc0, wanted]);
            } else if step.silence {
                encoder.end_notes(|bytes| track.send(tick, bytes));
            }
            let steady_vibrato = Gesture::byte(params.get(voice::VIBRATO_DEPTH) / FULL_WHEEL_CENTS);
            let gesture =
                Gesture { vibrato_depth: step.gesture.vibrato_depth.saturating_add(steady_vibrato), ..step.gesture };
            let tone = Tone::of(&gesture, params);
            // Players of MIDI files are tuned to 440 Hz, whatever the take was.
            let tone = Tone { note: hz_to_note(tone.pitch_hz, 440.0), ..tone };
            encoder.play(&gesture, &tone, |bytes| track.send(tick, bytes));
        }
        encoder.end_notes(|bytes| track.send(self.duration, bytes));
        track.push(self.duration, TrackEventKind::Meta(MetaMessage::EndOfTrack));

        let header = midly::Header::new(Format::SingleTrack, Timing::Metrical(TICKS_A_BEAT.into()));
        let mut bytes = Vec::new();
        // Writing to memory fails only on a track of over 4 GiB.
        Smf { header, tracks: vec![track.events] }.write_std(&mut bytes).ok();
        bytes
    }
}

/// Counted from 0.
fn general_midi_program(params: &Params) -> u8 {
    const STEEL_GUITAR: u8 = 25;
    if params.choice::<Engine>(voice::ENGINE) == Engine::String {
        return STEEL_GUITAR;
    }
    match params.choice(voice::INSTRUMENT) {
        Instrument::Trumpet => 56,
        Instrument::Euphonium | Instrument::Trombone | Instrument::SlideTrombone => 57,
        Instrument::Tuba | Instrument::TubaCc | Instrument::TubaEb | Instrument::TubaF => 58,
        Instrument::Horn => 60,
        Instrument::Recorder => 74,
        Instrument::Ocarina => 79,
    }
}
