use proptest::prelude::*;
use uncoil_music::params::{self, Params, voice};
use uncoil_music::pitch::{Mode, Root, note_name};
use uncoil_music::{Choice, Fingering, Gesture, Instrument, Lips, Tone, Tuning, Valves};

fn playing(instrument: Instrument, tuning: Tuning) -> Params {
    let mut params = Params::default();
    params.choose(voice::INSTRUMENT, instrument);
    params.choose(voice::TUNING, tuning);
    params
}

fn tone(params: &Params, partial: f32, valves: &str) -> Tone {
    Tone::of(&Gesture { lips: Lips::partial(partial), valves: valves.parse().unwrap(), ..Gesture::REST }, params)
}

#[test]
fn open_tubes_have_their_published_fundamentals() {
    let tubes = [
        ("tuba", 29.14),
        ("tuba-cc", 32.70),
        ("tuba-eb", 38.89),
        ("tuba-f", 43.65),
        ("horn", 43.65),
        ("euphonium", 58.27),
        ("trombone", 58.27),
        ("trumpet", 116.54),
    ];
    for (id, hz) in tubes {
        let sounded = tone(&playing(Instrument::from_id(id).unwrap(), Tuning::Natural), 1.0, "0").pitch_hz;
        assert!((sounded - hz).abs() < 0.01, "{id} sounds {sounded}");
    }
}

#[test]
fn real_valves_add_their_lengths_and_so_come_out_sharp() {
    let (real, natural) = (playing(Instrument::Trumpet, Tuning::Real), playing(Instrument::Trumpet, Tuning::Natural));
    for (valves, cents) in
        [("2", 0.0), ("12", 10.6), ("23", 15.5), ("13", 30.3), ("123", 53.6), ("24", 24.5), ("1234", 175.3)]
    {
        let sharp = 100.0 * (tone(&real, 3.0, valves).note - tone(&natural, 3.0, valves).note);
        assert!((sharp - cents).abs() < 0.1, "{valves} is {sharp} cents sharp");
    }
}

#[test]
fn the_natural_seventh_is_flat_and_tempering_corrects_it() {
    assert!((tone(&playing(Instrument::Trumpet, Tuning::Natural), 7.0, "0").note - 79.688).abs() < 0.001);
    assert_eq!(note_name(tone(&playing(Instrument::Trumpet, Tuning::Tempered), 7.0, "0").note.round() as i32), "A♭5");
}

#[test]
fn every_standard_fingering_sounds_its_note() {
    for &instrument in Instrument::ALL.iter().filter(|&&each| each != Instrument::Ocarina) {
        let params = playing(instrument, Tuning::Tempered);
        for note in instrument.fundamental_note() - 11..=instrument.fundamental_note() + 48 {
            let Fingering { partial, valves } = Fingering::of(instrument, note).unwrap();
            let sounded = tone(&params, f32::from(partial), &valves.to_string()).note;
            assert!((sounded - note as f32).abs() < 1e-3, "{instrument:?} {note}: {sounded}");
        }
    }
    assert_eq!(
        Fingering::of(Instrument::Trumpet, 60).map(|each| (each.partial, each.valves.to_string())),
        Some((3, "4".into()))
    );
}

#[test]
fn the_slide_has_seven_positions_or_in_easy_mode_an_octave_that_can_be_pulled_to_a_scale() {
    let mut params = playing(Instrument::SlideTrombone, Tuning::Tempered);
    let at = |params: &Params, slide| Tone::of(&Gesture { slide, ..Gesture::REST }, params).note;
    assert_eq!((at(&params, 0), at(&params, 255)), (58.0, 52.0));
    params.set(voice::EASY_SLIDE, 1.0);
    assert_eq!((at(&params, 0), at(&params, 255)), (58.0, 46.0));
    params.set(voice::SLIDE_PULL, 1.0);
    let in_c_major =
        |note: f32| [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0, 12.0].iter().any(|degree| (note % 12.0 - degree).abs() < 0.01);
    assert!((0..=255).filter(|&slide| in_c_major(at(&params, slide))).count() > 235);
}

#[test]
fn the_ocarinas_sixteen_fingerings_climb_the_chosen_scale() {
    let mut params = playing(Instrument::Ocarina, Tuning::Tempered);
    params.choose(voice::ROOT, Root::D);
    params.choose(voice::MODE, Mode::Dorian);
    let notes: Vec<f32> = (0..16)
        .map(|open: u8| Tone::of(&Gesture { valves: Valves::from_bits(!open), ..Gesture::REST }, &params).note)
        .collect();
    assert_eq!(notes, [62., 64., 65., 67., 69., 71., 72., 74., 76., 77., 79., 81., 83., 84., 86., 88.]);
}

#[test]
fn parameters_have_distinct_ids_and_defaults_within_their_ranges() {
    for param in params::all() {
        assert_eq!(params::find(param.id), Some(param), "{} is declared twice", param.id);
        assert_eq!(param.clamp(param.default), param.default, "{}", param.id);
        assert_eq!(param.from_toml(&param.to_toml(param.default)), Ok(param.default), "{}", param.id);
    }
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn a_glide_never_jumps_or_turns_back(fixed in 256_u16..4096, tuning in 0_usize..3, bits in 0_u8..16) {
        let params = playing(Instrument::Tuba, Tuning::ALL[tuning]);
        let note = |fixed| Tone::of(&Gesture { lips: Lips::Partial(fixed), valves: Valves::from_bits(bits), ..Gesture::REST }, &params).note;
        let step = note(fixed + 1) - note(fixed);
        prop_assert!(step > 0.0 && step < 0.07, "a step of {step} semitones");
    }
}
