use std::{path::Path, time::Duration};

use image::{RgbImage, imageops};
use uncoil_vision::{Clip, FingerCalibration, FingerValves, HandTracker};

use crate::common::{corpus, frame, picture, portrait, runtime, stem};

fn photo(path: &Path) -> RgbImage {
    picture(&Clip::open(path).unwrap().next_frame().unwrap().unwrap())
}

#[test]
fn a_face_alone_is_no_hand() {
    let Some(runtime) = runtime() else { return };
    let hand = HandTracker::new(&runtime).unwrap().track(&frame(&portrait()), Duration::ZERO);
    assert!(hand.unwrap().is_none());
}

#[test]
fn photos_of_either_hand_press_the_valves_that_they_are_named_for() {
    let (Some(runtime), Some(photos)) = (runtime(), corpus("hands", "jpg")) else { return };
    for is_mirrored in [false, true] {
        let mut misread = Vec::new();
        for path in &photos {
            let bent = "IMRL".chars().map(|finger| u8::from(stem(path).contains(finger)));
            let named: u8 = bent.enumerate().map(|(bit, is_bent)| is_bent << bit).sum();
            let mut photo = photo(path);
            if is_mirrored {
                imageops::flip_horizontal_in_place(&mut photo);
            }
            let hand = HandTracker::new(&runtime).unwrap().track(&frame(&photo), Duration::ZERO).unwrap();
            let valves = FingerValves::new(FingerCalibration::default()).update(hand.as_ref(), Duration::ZERO);
            if hand.is_none() || valves != named {
                misread.push(stem(path));
            }
        }
        println!("mirrored: {is_mirrored}; of {} photos, misread {misread:?}", photos.len());
        assert!(misread.len() * 16 <= photos.len(), "{misread:?}");
    }
}

#[test]
fn an_empty_picture_is_searched_only_a_few_times_a_second() {
    let (Some(runtime), Some(photos)) = (runtime(), corpus("hands", "jpg")) else { return };
    let (empty, hand) = (frame(&RgbImage::new(64, 48)), frame(&photo(&photos[0])));
    let mut tracker = HandTracker::new(&runtime).unwrap();
    let mut sees = |frame, number| tracker.track(frame, Duration::from_secs(number) / 30).unwrap().is_some();
    assert!(!sees(&empty, 0));
    let found_at = (1..30).find(|&number| sees(&hand, number)).unwrap();
    assert!((5..=16).contains(&found_at), "{found_at}");
    assert!(sees(&hand, found_at + 1) && !sees(&empty, found_at + 2));
}
