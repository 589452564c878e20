use std::fs;

use image::{RgbImage, imageops};
use uncoil_vision::{Clip, FACE_MESH_EDGES, Face, FaceTracker, Frame, LIP_RINGS, Runtime};

use crate::common::{corpus, frame, percentile, portrait, runtime, stem, yuv_frames};

/// The face once the tracker's crop has settled on it.
fn settled(runtime: &Runtime, frame: &Frame) -> Face {
    let mut tracker = FaceTracker::new(runtime).unwrap();
    (0..4).map(|_| tracker.track(frame).unwrap().unwrap()).last().unwrap()
}

/// The portrait's head, `side` pixels square, at each of these places on a grey wall.
fn heads(places: &[(i64, u32)]) -> Frame {
    let head = imageops::crop_imm(&portrait(), 125, 15, 200, 200).to_image();
    let mut wall = RgbImage::from_pixel(560, 300, [120; 3].into());
    for &(left, side) in places {
        imageops::replace(&mut wall, &imageops::resize(&head, side, side, imageops::Triangle), left, 20);
    }
    frame(&wall)
}

#[test]
fn the_portrait_reads_as_mediapipe_reads_it_in_every_encoding() {
    let Some(runtime) = runtime() else { return };
    let [yuyv, nv12] = yuv_frames(&portrait());
    for frame in [frame(&portrait()), yuyv, nv12] {
        let face = FaceTracker::new(&runtime).unwrap().track(&frame).unwrap().unwrap();
        assert!((face.aperture() - 0.159).abs() < 0.01, "{frame:?}: {}", face.aperture());
        assert!((face.steady_aperture() - face.aperture()).abs() < 0.005);
        assert!(face.smile() > 0.5 && face.face_osc().mouth_width > 16.0, "{:?}", face.face_osc());
        let mouth = face.mouth_centre();
        assert!((mouth.x - 0.437).abs() < 0.01 && (mouth.y - 0.283).abs() < 0.01, "{mouth:?}");
        let mut drawn = FACE_MESH_EDGES.as_flattened().iter().chain(LIP_RINGS.as_flattened());
        assert!(drawn.all(|&index| index < face.landmarks().len()));
    }
}

#[test]
fn tilting_the_head_changes_the_roll_and_not_the_aperture() {
    let Some(runtime) = runtime() else { return };
    let upright = portrait();
    let level = settled(&runtime, &frame(&upright));
    for tilt_rad in [-0.5_f32, 0.5] {
        let (sin, cos) = tilt_rad.sin_cos();
        let tilted = RgbImage::from_fn(448, 300, |x, y| {
            let (x, y) = (x as f32 - 224.0, y as f32 - 130.0);
            imageops::interpolate_bilinear(&upright, 224.0 + cos * x - sin * y, 130.0 + sin * x + cos * y)
                .unwrap_or([0; 3].into())
        });
        let face = settled(&runtime, &frame(&tilted));
        assert!((face.pose().roll_rad - level.pose().roll_rad - tilt_rad).abs() < 0.05, "{:?}", face.pose());
        // The default partials lie 0.07 apart.
        assert!((face.steady_aperture() - level.steady_aperture()).abs() < 0.02);
    }
}

#[test]
fn a_bystander_takes_over_only_after_the_player_has_left() {
    let Some(runtime) = runtime() else { return };
    let mut tracker = FaceTracker::new(&runtime).unwrap();
    let mut is_left = |frame: &Frame| tracker.track(frame).unwrap().map(|face| face.mouth_centre().x < 0.5);
    let (player, bystander) = ((20, 200), (300, 250));
    let (both, bystander_alone) = (heads(&[player, bystander]), heads(&[bystander]));

    assert_eq!(is_left(&heads(&[player])), Some(true));
    assert_eq!(is_left(&both), Some(true));
    for _ in 0..10 {
        assert_eq!(is_left(&bystander_alone), None);
    }
    assert_eq!(is_left(&both), Some(true));
    let waited = (0..100).position(|_| is_left(&bystander_alone) == Some(false));
    assert!(waited.is_some_and(|frames| frames >= 30), "{waited:?}");
}

#[test]
fn the_nearest_face_plays_and_is_found_at_once_after_a_jump() {
    let Some(runtime) = runtime() else { return };
    let mut tracker = FaceTracker::new(&runtime).unwrap();
    let mut mouth_x = |frame| tracker.track(&frame).unwrap().unwrap().mouth_centre().x;
    assert!(mouth_x(heads(&[(20, 170), (300, 250)])) > 0.5);
    let mut tracker = FaceTracker::new(&runtime).unwrap();
    let mut mouth_x = |frame| tracker.track(&frame).unwrap().unwrap().mouth_centre().x;
    assert!(mouth_x(heads(&[(0, 200)])) < 0.5);
    assert!(mouth_x(heads(&[(350, 200)])) > 0.5);
}

#[test]
fn a_frame_of_any_shape_may_follow_a_face() {
    let Some(runtime) = runtime() else { return };
    let mut tracker = FaceTracker::new(&runtime).unwrap();
    for (width, height) in [(1, 1), (8192, 1), (2, 600), (512, 512)] {
        assert!(tracker.track(&frame(&portrait())).unwrap().is_some());
        assert!(tracker.track(&frame(&RgbImage::new(width, height))).unwrap().is_none());
    }
}

#[test]
fn every_clip_of_the_corpus_reads_as_mediapipe_reads_it() {
    let (Some(runtime), Some(clips)) = (runtime(), corpus("face", "mp4")) else {
        return;
    };
    for path in clips {
        let name = stem(&path);
        let reference = fs::read_to_string(path.with_extension("csv")).unwrap();
        let expected: Vec<Option<f32>> =
            reference.lines().skip(1).map(|row| row.split(',').nth(2)?.parse().ok()).collect();
        let (mut clip, mut tracker) = (Clip::open(&path).unwrap(), FaceTracker::new(&runtime).unwrap());
        let frames = std::iter::from_fn(|| clip.next_frame().unwrap());
        let faces: Vec<_> = frames.map(|frame| tracker.track(&frame).unwrap()).collect();
        assert_eq!(faces.len(), expected.len(), "{name}");

        let pairs = || faces.iter().zip(&expected);
        let agreeing = pairs().filter(|(face, aperture)| face.is_some() == aperture.is_some()).count();
        assert!(agreeing * 100 >= faces.len() * 99, "{name}: {agreeing} of {}", faces.len());
        let errors: Vec<_> =
            pairs().filter_map(|(face, aperture)| Some((face.as_ref()?.aperture() - (*aperture)?).abs())).collect();
        if !errors.is_empty() {
            let [median, high] = [0.5, 0.95].map(|fraction| percentile(&errors, fraction));
            println!(
                "{name}: {agreeing} of {} frames agree; median error {median:.4}, 95th percentile {high:.4}",
                faces.len()
            );
            assert!(median <= 0.01 && high <= 0.05, "{name}");
        }
        if ["still_lips_shut", "webcam_dim_head_turns"].contains(&name) {
            let widest = faces.iter().flatten().map(Face::steady_aperture).fold(0.0, f32::max);
            println!("{name}: the steady aperture reaches {widest:.4}");
            // The default pairs hold the top partial, unbent, up to 0.02.
            assert!(widest < 0.02, "{name}");
        }
    }
}

#[test]
fn the_pose_follows_a_mirror() {
    let Some(runtime) = runtime() else { return };
    let [seen, mirrored] =
        [portrait(), imageops::flip_horizontal(&portrait())].map(|picture| settled(&runtime, &frame(&picture)).pose());
    let errors_rad =
        [seen.yaw_rad + mirrored.yaw_rad, seen.pitch_rad - mirrored.pitch_rad, seen.roll_rad + mirrored.roll_rad];
    assert!(errors_rad.iter().all(|error| error.abs() < 0.06), "{seen:?} {mirrored:?}");
}

#[test]
fn a_still_face_reads_the_same_on_every_frame_and_is_lost_at_once() {
    let Some(runtime) = runtime() else { return };
    let (mut tracker, still) = (FaceTracker::new(&runtime).unwrap(), frame(&portrait()));
    // Frames that run the whole network and frames that run only the lips both fall within each stretch.
    for frames in 10..14 {
        let apertures: Vec<_> = (0..frames).map(|_| tracker.track(&still).unwrap().unwrap().aperture()).collect();
        assert!(percentile(&apertures[3..], 1.0) - percentile(&apertures[3..], 0.0) < 0.01, "{apertures:?}");
        assert!(tracker.track(&frame(&RgbImage::new(512, 512))).unwrap().is_none());
    }
}

#[test]
fn a_face_that_enters_a_long_empty_room_is_found_at_once() {
    let Some(runtime) = runtime() else { return };
    let (mut tracker, empty, entered) = (FaceTracker::new(&runtime).unwrap(), heads(&[]), heads(&[(200, 200)]));
    for empty_frames in 70..73 {
        assert!((0..empty_frames).all(|_| tracker.track(&empty).unwrap().is_none()));
        assert!(tracker.track(&entered).unwrap().is_some(), "after {empty_frames} frames");
    }
}
