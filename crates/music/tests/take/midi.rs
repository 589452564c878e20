use midly::{MidiMessage, Smf, TrackEventKind};
use uncoil_music::params::voice;

use super::*;

/// Each message with its millisecond and its channel, counted from 0.
fn messages(take: &Take) -> Vec<(u64, u8, MidiMessage)> {
    let bytes = take.to_midi();
    let mut tick = 0;
    let timed = |event: &midly::TrackEvent| {
        tick += u64::from(event.delta.as_int());
        let TrackEventKind::Midi { channel, message } = event.kind else { return None };
        Some((tick, channel.as_int(), message))
    };
    Smf::parse(&bytes).unwrap().tracks[0].iter().filter_map(timed).collect()
}

#[test]
fn the_demo_keeps_its_notes_their_times_and_its_breath() {
    let demo = Take::demo();
    let played: Vec<_> = note_runs(&demo).into_iter().filter_map(|(start, note, _)| Some((start, note?))).collect();
    let messages = messages(&demo);
    let notes: Vec<_> = (messages.iter())
        .filter_map(|&(tick, _, message)| match message {
            MidiMessage::NoteOn { key, .. } => Some((tick, i32::from(key.as_int()))),
            _ => None,
        })
        .collect();
    assert_eq!(notes.len(), played.len());
    // A slur waits 12 ms to settle.
    assert!(notes.iter().zip(&played).all(|(sent, played)| sent.1 == played.1 && sent.0.abs_diff(played.0) <= 15));
    assert_eq!(messages[0].2, MidiMessage::ProgramChange { program: 56.into() });
    for number in [2, 11] {
        let is_breath = |message| matches!(message, MidiMessage::Controller { controller, .. } if controller == number);
        assert!(messages.iter().filter(|(_, _, message)| is_breath(*message)).count() > 500);
    }
}

#[test]
fn another_a4_is_a_bend_and_a_note_held_to_the_end_is_ended() {
    let take = take_of([at(0, Gesture { lips: Lips::note(69.0), ..blown(99) })], 500);
    let messages = messages(&take.adjusted(|params| params.set(voice::A4, 446.0)));
    let cents = messages.iter().find_map(|(_, _, message)| match message {
        MidiMessage::PitchBend { bend } => Some(200.0 * bend.as_f32()),
        _ => None,
    });
    assert!((cents.unwrap() - 23.45).abs() < 0.1, "{cents:?}");
    assert!(messages.iter().any(|message| matches!(message, (500, 0, MidiMessage::NoteOff { key, .. }) if *key == 69)));
}
