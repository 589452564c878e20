//! Lab sounds in takes and presets.

use uncoil_music::Engine;
use uncoil_music::params::{Params, lab, voice};
use uncoil_music::preset::Presets;
use uncoil_music::take::live::Sender;
use uncoil_music::take::{Event, Header, Take, TakeBuilder, TakeError, Timed};
use uncoil_music::timbre::{Strand, Timbre, TimbreError};

fn strand(ratio: f32) -> Strand {
    Strand { ratio, width: 0.0, gains: [0.5; Timbre::POINTS], detunes_cents: [0.0; Timbre::POINTS] }
}

fn playing(name: &str) -> Params {
    let mut params = Params::default();
    Timbre::new(name, 0.05, 1.0, &[strand(1.0), strand(2.5)]).unwrap().apply_to(&mut params);
    params
}

/// Starts with the first sound, and changes to each of the others as a preset would.
fn take_of(sounds: &[Params]) -> Take {
    let mut builder = TakeBuilder::new(Header::new(&sounds[0], 1));
    for (index, sound) in sounds.iter().enumerate().skip(1) {
        for param in [voice::ENGINE, lab::SOUND] {
            builder.record(Timed { tick: 100 * index as u64, event: Event::Param(param, sound.get(param)) });
        }
    }
    builder.finish(10_000)
}

fn names(take: &Take) -> Vec<&str> {
    take.lab_sounds().into_iter().map(Timbre::name).collect()
}

fn unheard(mut params: Params) -> Params {
    params.choose(voice::ENGINE, Engine::Physical);
    params
}

#[test]
fn a_take_carries_every_lab_sound_that_it_plays() {
    let take = take_of(&[playing("one"), Params::default(), playing("two"), playing("one")]);
    assert_eq!(names(&take), ["one", "two"]);
    assert_eq!(Take::from_bytes(&take.to_bytes()).as_ref(), Ok(&take));
    assert_eq!(Take::from_bytes(take.to_json().as_bytes()).as_ref(), Ok(&take));
}

#[test]
fn a_sound_that_is_not_played_stays_out_of_takes() {
    let private = playing("my own voice");
    let take = take_of(&[unheard(private), playing("other"), unheard(private)]);
    assert_eq!(names(&take), ["other"]);
    assert!(!take.to_bytes().windows(12).any(|bytes| bytes == b"my own voice"));
    assert_eq!(names(&take_of(&[unheard(private), private])), ["my own voice"]);
}

#[test]
fn a_broadcast_sends_no_lab_sound() {
    let mut sender = Sender::new(Header::new(&playing("one"), 1));
    sender.advance_to(0);
    sender.record(Timed { tick: 5, event: Event::Param(lab::SOUND, playing("two").get(lab::SOUND)) });
    for tick in [50, 100] {
        assert!(Take::from_bytes(&sender.advance_to(tick).unwrap()).unwrap().lab_sounds().is_empty());
    }
}

#[test]
fn any_damaged_byte_of_a_lab_sound_is_noticed() {
    let bytes = take_of(&[playing("marker")]).to_bytes();
    let start = bytes.windows(6).position(|bytes| bytes == b"marker").unwrap();
    for at in start..start + 2 * 133 {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        assert_eq!(Take::from_bytes(&damaged), Err(TakeError::LabSound(TimbreError::Damaged)));
    }
}

#[test]
fn a_timbre_is_bounded_whatever_it_is_made_of() {
    let wild = Strand { ratio: 3.0, width: f32::NAN, gains: [f32::INFINITY; 64], detunes_cents: [-1e9; 64] };
    let strands: Vec<_> = [strand(f32::NAN), strand(0.0), wild].into_iter().chain(vec![strand(1.0); 500]).collect();
    let timbre = Timbre::new(&"é\n".repeat(500), f32::NAN, 1e9, &strands).unwrap();
    assert_eq!((timbre.strands().len(), timbre.attack_ticks(), timbre.sustain_ticks()), (64, 10, 4000));
    assert_eq!((timbre.strands()[0].gains[0], timbre.strands()[0].detunes_cents[0]), (1.0, -384.0));
    assert!(timbre.name().len() <= 60 && !timbre.name().contains('\n'));
    assert_eq!(Timbre::new("", 0.1, 1.0, &[]), Err(TimbreError::Silent));
}

#[test]
fn a_preset_keeps_its_lab_sound() {
    let folder = tempfile::tempdir().unwrap();
    let mut presets = Presets::load(folder.path()).0;
    presets.save("Mine", &playing("kept")).unwrap();
    presets.save("Plain", &unheard(playing("kept"))).unwrap();
    std::fs::write(folder.path().join("old.toml"), include_str!("../samples/lab-preset-v1.toml")).unwrap();
    let (presets, faults) = Presets::load(folder.path());
    assert_eq!(faults, []);
    assert_eq!(Timbre::of(&presets.find("Mine").unwrap().params).map(Timbre::name), Some("kept"));
    assert_eq!(presets.find("Plain").unwrap().params.get(lab::SOUND), 0.0);

    let old = Timbre::of(&presets.find("old").unwrap().params).unwrap();
    assert_eq!((old.name(), old.attack_ticks(), old.sustain_ticks()), ("Fifth", 80, 900));
    assert_eq!(old.strands().iter().map(|strand| strand.ratio).collect::<Vec<_>>(), [1.0, 1.5]);
    assert!((old.strands()[1].gains[63] - 0.4467).abs() < 1e-3, "20 steps of 0.35 dB");
}
