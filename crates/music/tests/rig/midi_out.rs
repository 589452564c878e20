use std::collections::BTreeSet;

use proptest::prelude::*;
use uncoil_music::midi::{Encoder, Settings};
use uncoil_music::params::{Param, Params, rig};
use uncoil_music::{Gesture, Lips, Tone, Valves};

use crate::{Rig, seeded};

struct Cable {
    encoder: Encoder,
    params: Params,
    messages: Vec<Vec<u8>>,
}

impl Cable {
    fn new(settings: &[(&Param, f32)]) -> Self {
        let mut cable =
            Self { encoder: Encoder::new(Settings::default()), params: Params::default(), messages: vec![] };
        cable.set(settings);
        cable
    }

    fn set(&mut self, settings: &[(&Param, f32)]) {
        settings.iter().for_each(|&(param, value)| self.params.set(param, value));
        self.encoder.configure(Settings::of(&self.params), |bytes| self.messages.push(bytes.into()));
    }

    /// Returns what these ticks sent.
    fn play(&mut self, ticks: u32, gesture_at: impl Fn(f32) -> Gesture) -> Vec<Vec<u8>> {
        let before = self.messages.len();
        for tick in 0..ticks {
            let gesture = gesture_at(tick as f32);
            self.encoder.play(&gesture, &Tone::of(&gesture, &self.params), |bytes| self.messages.push(bytes.into()));
        }
        self.messages[before..].into()
    }

    fn keys(&self) -> Vec<u8> {
        self.messages.iter().filter(|bytes| bytes[0] >> 4 == 9).map(|bytes| bytes[1]).collect()
    }
}

fn blown(lips: Lips, valves: u8) -> Gesture {
    Gesture { breath: 200, lips, valves: Valves::from_bits(valves), ..Gesture::REST }
}

fn note(note: f32) -> Gesture {
    blown(Lips::note(note), 0)
}

#[test]
fn a_phrase_byte_for_byte() {
    let mut cable = Cable::new(&[(rig::MIDI_CHANNEL, 3.0), (rig::MIDI_BEND_RANGE, 4.0)]);
    let range = [[0xb2, 101, 0], [0xb2, 100, 0], [0xb2, 6, 4], [0xb2, 38, 0], [0xb2, 101, 127], [0xb2, 100, 127]];
    assert_eq!(cable.play(50, |_| Gesture::REST), range);
    assert_eq!(cable.play(50, |_| note(46.25)), [[0xe2, 0, 0x44], [0xb2, 2, 100], [0xb2, 11, 100], [0x92, 46, 100]]);
    assert_eq!(cable.play(50, |_| note(48.0)), [[0xe2, 0, 0x40], [0x92, 48, 110], [0x82, 46, 64]]);
    assert_eq!(cable.play(50, |_| Gesture::REST), [[0x82, 48, 64], [0xb2, 2, 0], [0xb2, 11, 0]]);
    assert_eq!(
        cable.play(60, |ms| Gesture { hits: [0, u8::from(ms == 0.0) * 254, 0], ..Gesture::REST }),
        [[0x99, 38, 127], [0x89, 38, 64]]
    );
}

#[test]
fn with_no_rpn_cc100_is_never_sent() {
    let sent = Cable::new(&[(rig::MIDI_SEND_RPN, 0.0)]).play(50, |_| note(50.0));
    assert_eq!(sent, [[0xe0, 0, 0x40], [0xb0, 2, 100], [0xb0, 11, 100], [0x90, 50, 100]]);
}

#[test]
fn fingers_that_land_apart_and_lips_that_take_a_moment_make_one_note_each() {
    let mut cable = Cable::new(&[]);
    cable.play(100, |_| blown(Lips::partial(4.0), 0));
    cable.play(100, |ms| blown(Lips::partial(4.0), if ms < 9.0 { 0b001 } else { 0b101 }));
    cable.play(200, |ms| blown(Lips::partial(6.0 - 2.0 * (-ms / 12.0).exp()), 0b101));
    cable.play(200, |ms| Gesture {
        valves: Valves([255, Gesture::byte(ms / 30.0), 255, 0]),
        ..blown(Lips::partial(6.0), 0)
    });
    assert_eq!(cable.keys(), [46, 41, 48, 47]);
}

#[test]
fn a_glide_bends_one_note_as_far_as_the_range_allows() {
    for (range, keys) in [(12.0, &[50][..]), (2.0, &[50, 48, 46]), (0.0, &[50, 49, 48, 47, 46, 45])] {
        let mut cable = Cable::new(&[(rig::MIDI_BEND_RANGE, range)]);
        let sent = cable.play(500, |ms| Gesture { breath: 255 - (ms / 2.0) as u8, ..note(50.0 - ms / 100.0) });
        assert_eq!(cable.keys(), keys);
        assert!(sent.len() < 350, "{} messages in half a second would crowd a cable", sent.len());
    }
}

#[test]
fn in_mpe_each_note_has_a_channel_of_its_own() {
    let mut cable = Cable::new(&[(rig::MIDI_MPE, 1.0)]);
    assert_eq!(cable.play(50, |_| note(50.0))[..3], [[0xb0, 101, 0], [0xb0, 100, 6], [0xb0, 6, 8]]);
    let slur: [&[u8]; 7] = [
        &[0xe2, 0, 0x40],
        &[0xb0, 2, 100],
        &[0xb0, 11, 100],
        &[0xd2, 100],
        &[0xb2, 74, 64],
        &[0x92, 55, 110],
        &[0x81, 50, 64],
    ];
    assert_eq!(cable.play(50, |_| note(55.0)), slur);
}

#[test]
fn another_uncoil_plays_back_the_pitch_and_breath_that_were_sent() {
    for setting in [(rig::MIDI_BEND_RANGE, 2.0), (rig::MIDI_BEND_RANGE, 24.0), (rig::MIDI_MPE, 1.0)] {
        let (mut cable, mut rig) = (Cable::new(&[setting]), Rig::usual());
        let mut heard = |sent: Vec<Vec<u8>>| sent.iter().fold(&mut rig, |rig, bytes| rig.midi(bytes)).after_ms(50);
        let held = heard(cable.play(600, |ms| note(40.0 + ms.min(530.0) / 100.0)));
        assert!((held.note.unwrap() - 45.3).abs() < 0.01 && held.breath == 100.0 / 127.0, "{held:?}");
        assert_eq!(heard(cable.play(1, |_| Gesture::REST)).breath, 0.0);
    }
}

fn gestures() -> impl Strategy<Value = Gesture> {
    let lips = prop_oneof![(0..4096u16).prop_map(Lips::Partial), any::<u16>().prop_map(Lips::Note)];
    (prop_oneof![Just(0), any::<u8>(), any::<u8>()], lips, any::<([u8; 4], [u8; 3], u8, bool)>()).prop_map(
        |(breath, lips, (valves, hits, level, strikes))| Gesture {
            breath,
            lips,
            valves: Valves(valves),
            hits: if strikes { hits } else { [0; 3] },
            expression: level,
            vibrato_depth: level,
            ..Gesture::REST
        },
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_playing_and_no_change_of_settings_leaves_a_note_on(
        steps in prop::collection::vec((gestures(), 1..90u32, prop::option::weighted(0.15, (1..=16u8, 0..=48u8, any::<bool>()))), 0..30),
    ) {
        let mut cable = Cable::new(&[]);
        for (gesture, ticks, settings) in steps {
            if let Some((channel, range, mpe)) = settings {
                cable.set(&[(rig::MIDI_CHANNEL, channel.into()), (rig::MIDI_BEND_RANGE, range.into()), (rig::MIDI_MPE, mpe.into())]);
            }
            cable.play(ticks, |_| gesture);
        }
        cable.encoder.end_notes(|bytes| cable.messages.push(bytes.into()));
        let (mut sounding, mut displaced) = (BTreeSet::new(), BTreeSet::new());
        for bytes in &cable.messages {
            prop_assert!(midly::live::LiveEvent::parse(bytes).is_ok(), "{bytes:?}");
            let mark = |set: &mut BTreeSet<_>, what: u8, is_on: bool| {
                if is_on { set.insert((bytes[0] & 15, what)) } else { set.remove(&(bytes[0] & 15, what)) }
            };
            match (bytes[0] & 0xf0, bytes[1]) {
                (status @ (0x80 | 0x90), key) => mark(&mut sounding, key, status == 0x90),
                (0xb0, number @ (1 | 2 | 4 | 11)) => mark(&mut displaced, number, bytes[2] > 0),
                (0xd0, pressure) => mark(&mut displaced, 0xd0, pressure > 0),
                (0xe0, _) => mark(&mut displaced, 0xe0, bytes[1..] != [0, 0x40]),
                _ => false,
            };
        }
        prop_assert!(sounding.is_empty() && displaced.is_empty(), "{sounding:?} {displaced:?}");
    }
}
