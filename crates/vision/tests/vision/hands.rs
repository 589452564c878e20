use std::time::Duration;

use uncoil_vision::{Clip, FingerCalibration, FingerValves, HandTracker};

use crate::common::{corpus, frame, portrait, runtime, stem};

#[test]
fn a_face_alone_is_no_hand() {
    let Some(runtime) = runtime() else { return };
    let hand = HandTracker::new(&runtime)
        .unwrap()
        .track(&frame(&portrait()), Duration::ZERO)
        .unwrap();
    assert!(hand.is_none());
}

#[test]
fn photos_of_hands_press_the_valves_that_they_are_named_for() {
    let (Some(runtime), Some(photos)) = (runtime(), corpus("hands", "jpg")) else {
        return;
    };
    let mut misread = Vec::new();
    for path in &photos {
        let named = "IMRL"
            .chars()
            .enumerate()
            .map(|(bit, finger)| u8::from(stem(path).contains(finger)) << bit)
            .sum();
        let photo = Clip::open(path).unwrap().next_frame().unwrap().unwrap();
        let hand = HandTracker::new(&runtime)
            .unwrap()
            .track(&photo, Duration::ZERO)
            .unwrap();
        let valves =
            FingerValves::new(FingerCalibration::default()).update(hand.as_ref(), Duration::ZERO);
        println!(
            "{} {:.0?}",
            stem(path),
            hand.as_ref().map(|hand| hand.curls_deg())
        );
        if hand.is_none() || valves != named {
            misread.push(stem(path));
        }
    }
    assert!(misread.len() * 16 <= photos.len(), "{misread:?}");
}
