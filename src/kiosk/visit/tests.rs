use std::path::Path;

use super::Phase::*;
use super::*;
use crate::kiosk::Config;

const STEP_S: f32 = 1.0 / 30.0;

struct Hall {
    visit: Visit,
    rules: Rules,
}

fn face(aperture: f32) -> Option<Sighting> {
    Some(Sighting { centre: Vec2::new(0.5, 0.3), width: 0.2, aperture })
}

impl Hall {
    fn new() -> Self {
        let seconds = Config::parse(Path::new("kiosk.toml"), "version = 1").unwrap().seconds;
        Self { visit: Visit::default(), rules: Rules { seconds, smallest_face: 0.08, offers_to_keep: true } }
    }

    fn in_free_play() -> Self {
        let mut hall = Self::new();
        assert_eq!(hall.sees(face(0.01), 3.0), [Closing, Opening]);
        assert_eq!(hall.sees(face(0.41), 1.2), [FreePlay]);
        hall
    }

    fn at_the_score() -> Self {
        let mut hall = Self::in_free_play();
        assert_eq!(hall.sees(face(0.2), 21.0), [Tune]);
        assert_eq!(hall.goes(0.1, |_| Cues { face: face(0.2), tune_is_over: true, valves: 0 }), [Score]);
        hall
    }

    fn goes(&mut self, seconds: f32, mut cues: impl FnMut(f32) -> Cues) -> Vec<Phase> {
        let steps = 0..(seconds / STEP_S) as u32;
        steps.filter_map(|step| self.visit.advance(STEP_S, cues(step as f32 * STEP_S), &self.rules)).collect()
    }

    fn sees(&mut self, face: Option<Sighting>, seconds: f32) -> Vec<Phase> {
        self.goes(seconds, |_| Cues { face, ..Cues::default() })
    }
}

#[test]
fn close_then_open_spreads_five_partials_over_the_visitors_own_range() {
    let pairs = Hall::in_free_play().visit.pairs();
    assert_eq!([0.01, 0.18, 0.35].map(|aperture| pairs.partial_at(aperture).round()), [6.0, 4.0, 2.0]);
}

#[test]
fn a_glance_a_distant_face_and_a_stream_of_people_begin_no_visit() {
    let mut hall = Hall::new();
    assert_eq!([hall.sees(face(0.0), 1.0), hall.sees(None, 1.0)].concat(), []);
    assert_eq!(hall.sees(face(0.0).map(|face| Sighting { width: 0.05, ..face }), 10.0), []);
    let passing = |at_s: f32| face(0.0).map(|face| Sighting { centre: Vec2::X * (at_s.floor() % 2.0), ..face });
    assert_eq!(hall.goes(10.0, |at_s| Cues { face: passing(at_s), ..Cues::default() }), []);
}

#[test]
fn someone_behind_or_beside_never_inherits_the_visit() {
    for (centre, width) in [(Vec2::new(0.5, 0.3), 0.12), (Vec2::new(0.8, 0.3), 0.2)] {
        let (mut hall, other) = (Hall::in_free_play(), Some(Sighting { centre, width, aperture: 0.0 }));
        assert_eq!(hall.sees(other, 2.5), []);
        assert!(hall.visit.face.is_none());
        assert_eq!(hall.sees(face(0.2), 1.0), []);
        assert!(hall.visit.face.is_some(), "the visitor came back in time");
        assert_eq!(hall.sees(other, 7.0), [Parting, Inviting, Closing]);
        assert_eq!(hall.visit.pairs(), Pairs::default(), "their calibration is forgotten");
    }
}

#[test]
fn a_poster_is_asked_once_and_a_shy_visitor_can_begin_again() {
    let mut hall = Hall::new();
    assert_eq!(hall.sees(face(0.0), 600.0), [Closing, Opening, Parting, Inviting]);
    assert_eq!(hall.sees(face(0.4), 2.0), [Closing]);
}

#[test]
fn a_take_is_kept_only_by_closing_and_then_holding_open() {
    for aperture in [0.0, 0.2, 0.5] {
        assert_eq!(Hall::at_the_score().sees(face(aperture), 20.0).last(), Some(&FreePlay));
    }
    let talking = |at_s: f32| Cues { face: face(0.25 + 0.25 * (at_s * 9.0).sin()), ..Cues::default() };
    assert!(!Hall::at_the_score().goes(40.0, talking).contains(&Kept));
    let mut hall = Hall::at_the_score();
    assert_eq!([hall.sees(face(0.0), 7.0), hall.sees(face(0.4), 2.2)].concat(), [OfferClosing, OfferOpening, Kept]);
}

#[test]
fn valves_are_the_visitors_only_if_they_were_played_in_free_play() {
    let mut hall = Hall::in_free_play();
    hall.goes(2.0, |at_s| Cues { face: face(0.2), valves: u8::from(at_s < 1.0), tune_is_over: false });
    assert!(!hall.visit.plays_valves());
    hall.goes(5.0, |at_s| Cues { face: face(0.2), valves: at_s as u8, tune_is_over: false });
    assert!(hall.visit.plays_valves());
}

#[test]
fn whatever_happens_an_empty_hall_returns_to_the_invitation() {
    for seed in 0..200 {
        let (mut hall, mut dice) = (Hall::new(), fastrand::Rng::with_seed(seed));
        for _ in 0..dice.u32(1..40) {
            let face = face([0.0, 0.0, 0.5, dice.f32()][dice.usize(..4)]).filter(|_| dice.u8(..10) > 0);
            let cues = Cues { face, valves: dice.u8(..16), tune_is_over: dice.bool() };
            hall.goes(6.0 * dice.f32(), |_| cues);
        }
        hall.sees(None, 5.5);
        assert_eq!((hall.visit.phase, hall.visit.pairs()), (Inviting, Pairs::default()), "seed {seed}");
    }
}
