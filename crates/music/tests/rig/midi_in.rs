use proptest::prelude::*;
use uncoil_music::controls::{Action, Binding, Held, Source};
use uncoil_music::params::rig::{self, MidiBreath};

use crate::{Rig, assert_near, key, seeded};

#[test]
fn a_keyboard_blows_by_velocity_and_the_last_key_wins() {
    let mut rig = Rig::usual();
    let held = rig.midi(&[0x90, 48, 127]).midi(&[0x90, 55, 64]).read();
    assert_eq!((held.note, held.breath), (Some(55.0), 64.0 / 127.0));
    assert_near(rig.midi(&[0xe0, 0, 0x20]).read().note.unwrap(), 54.0);
    assert_near(rig.midi(&[0x90, 55, 0]).read().note.unwrap(), 47.0);
    let ringing = rig.midi(&[0x80, 48, 0]).after_ms(100);
    assert_eq!((ringing.note, ringing.breath), (Some(47.0), 0.0));
    assert_eq!(rig.after_ms(200), Held::default());
}

#[test]
fn a_note_that_is_ringing_out_gives_way_to_the_breath_key() {
    let mut rig = Rig::usual();
    rig.midi(&[0x90, 48, 127]).read();
    assert_eq!(rig.midi(&[0x80, 48, 0]).send(&key("Space"), 1.0).after_ms(5).note, None);
}

#[test]
fn notes_too_close_for_a_read_to_part_them_still_speak() {
    let mut rig = Rig::usual();
    let held = rig.midi(&[0x90, 48, 127]).midi(&[0x80, 48, 0]).read();
    assert_eq!((held.note, held.breath), (Some(48.0), 1.0));
    rig.midi(&[0x90, 48, 127]).after_ms(50);
    assert_eq!(rig.midi(&[0x80, 48, 0]).midi(&[0x90, 48, 127]).after_ms(50).breath, 0.0);
    assert_eq!(rig.after_ms(15).breath, 1.0);
}

#[test]
fn a_wind_controller_blows_by_any_of_its_three_controllers() {
    for message in [&[0xb0, 2][..], &[0xb0, 11], &[0xd0]] {
        let blow = |rig: &mut Rig, value| rig.midi(&[message, &[value]].concat()).after_ms(5).breath;
        let mut rig = Rig::usual();
        blow(&mut rig, 3);
        rig.midi(&[0x90, 50, 100]);
        assert_eq!([127, 0, 127].map(|value| blow(&mut rig, value)), [1.0, 0.0, 1.0]);
        rig.midi(&[0x80, 50, 0]);
        assert_eq!([90, 0, 9].map(|value| blow(&mut rig, value)), [0.0; 3], "the lips must not sound between notes");
    }
}

#[test]
fn aftertouch_swells_a_key_and_never_silences_it() {
    let mut rig = Rig::usual();
    rig.midi(&[0x90, 50, 64]);
    for (pressure, breath) in [(2, 0.5), (127, 1.0), (0, 0.5)] {
        assert_near(rig.midi(&[0xd0, pressure]).read().breath, breath);
    }
}

#[test]
fn a_breath_controller_with_no_notes_blows_for_the_lips() {
    let mut rig = Rig::usual();
    assert_eq!(rig.midi(&[0xb0, 11, 127]).read().breath, 0.0);
    assert_eq!(rig.midi(&[0xb0, 2, 127]).read(), Held { breath: 1.0, ..Held::default() });
    rig.midi(&[0x90, 50, 64]).read();
    rig.midi(&[0x80, 50, 0]).midi(&[0xb0, 2, 0]).after_ms(5000);
    assert_eq!(rig.midi(&[0xb0, 2, 127]).read(), Held { breath: 1.0, ..Held::default() });
}

#[test]
fn the_players_own_breath_can_blow_a_keyboards_notes() {
    let mut rig = Rig::usual();
    rig.params.set(rig::MIDI_IN_BREATH, MidiBreath::Own as i32 as f32);
    assert_eq!(rig.midi(&[0x90, 50, 64]).read(), Held { note: Some(50.0), ..Held::default() });
}

#[test]
fn what_the_layout_binds_does_only_that() {
    let mut rig = Rig::with([
        Binding::new(Source::MidiNote(36), Action::Valve(2)),
        Binding::new(Source::MidiController(2), Action::Slide),
    ]);
    let held = rig.midi(&[0x90, 36, 20]).midi(&[0xb0, 2, 127]).read();
    assert_eq!(held, Held { valves: [0.0, 0.0, 1.0, 0.0], slide: 1.0, ..Held::default() });
}

#[test]
fn the_sustain_pedal_holds_the_last_note_and_all_notes_off_ends_it() {
    let mut rig = Rig::usual();
    assert_eq!(rig.midi(&[0xb0, 64, 127]).midi(&[0x90, 50, 127]).midi(&[0x80, 50, 0]).after_ms(500).breath, 1.0);
    assert_eq!(rig.midi(&[0xb0, 123, 0]).after_ms(500), Held::default());
}

#[test]
fn channel_ten_drums_and_a_chosen_channel_shuts_out_the_rest() {
    let mut rig = Rig::usual();
    assert_eq!(rig.midi(&[0x99, 38, 127]).read(), Held { hits: [0, 255, 0], ..Held::default() });
    rig.params.set(rig::MIDI_IN_CHANNEL, 3.0);
    assert_eq!(rig.midi(&[0x92, 40, 90]).midi(&[0x90, 60, 90]).read().note, Some(40.0));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_bytes_stay_in_range_and_end_with_the_port(
        messages in prop::collection::vec((0x70..=0xffu8, prop::collection::vec(0..=130u8, 0..4)), 0..200),
    ) {
        let mut rig = Rig::usual();
        for (status, data) in messages {
            let held = rig.midi(&[&[status], &data[..]].concat()).after_ms(1);
            prop_assert!((0.0..=1.0).contains(&held.breath) && held.note.is_none_or(|note| (0.0..=127.0).contains(&note)));
        }
        rig.board.release_midi();
        prop_assert_eq!(rig.after_ms(300), Held::default());
    }
}
