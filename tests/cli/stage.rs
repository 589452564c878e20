//! Rendered frames: the picture follows the sound and the face.

use image::{Rgb, RgbImage};
use uncoil_vision::{FaceTracker, Frame, Runtime};

use crate::support::screen::Screen;
use crate::support::sound::held_note;
use crate::support::{Scratch, repository};

const BARE: &str = "--screen stage --no-panels --quality medium --set picture.readouts=false";

/// The brightest pixel across the spectrogram's line for `note`, a moment ago, as docs/stage.md places it.
fn brightness_at(picture: &RgbImage, note: f32) -> u8 {
    let half = picture.width() as f32 / 2.0;
    let (outer, lowest_note) = (0.97 * half, 51.0);
    let inner = outer * 1.09 / 1.9;
    let radius = inner + (outer - inner) * (note - lowest_note) / 60.0;
    let (across, up) = 0.3_f32.sin_cos();
    let at = |radius: f32| picture[((half + radius * across) as u32, (half - radius * up) as u32)][0];
    [-1.0, 0.0, 1.0].map(|off| at(radius + off)).into_iter().max().unwrap()
}

#[test]
fn another_note_moves_the_spectrograms_lines_to_where_they_belong() {
    let Some(screen) = Screen::open() else { return };
    let scratch = Scratch::new();
    for (note, other) in [(58.0, 64.0), (64.0, 58.0)] {
        held_note(note, 600).save(&scratch.path("note.take")).unwrap();
        let picture = screen.picture(
            &scratch,
            &format!("{BARE} --camera none --size 700x700 --look high-contrast --dry --open note.take --exit-after 3"),
        );
        // Lit at its first three harmonics; dark at the other note, and between its own harmonics.
        let own = [note, note + 12.0, note + 19.0].map(|note| brightness_at(&picture, note));
        let others = [other, note + 15.5].map(|note| brightness_at(&picture, note));
        assert!(
            own.iter().all(|&level| level > 120) && others.iter().all(|&level| level < 50),
            "{note}: {own:?} against {others:?}"
        );
    }
}

/// The portrait with a green dot under one corner of the mouth, and a red dot under the other.
fn mark_mouth_corners(scratch: &Scratch) {
    let portrait = image::open(scratch.path("face.jpg")).unwrap();
    let mut marked = portrait.resize(1024, 1024, image::imageops::Triangle).crop_imm(100, 0, 800, 600).into_rgb8();
    let mut tracker = FaceTracker::new(&Runtime::load(&[]).unwrap()).unwrap();
    let frame = Frame::from_rgb(800, 600, marked.to_vec()).unwrap();
    let face = (0..3).filter_map(|_| tracker.track(&frame).unwrap()).last().unwrap();
    for (corner, colour) in [(61, Rgb([0, 255, 0])), (291, Rgb([255, 0, 0]))] {
        let (x, y) = (face.landmarks()[corner].x * 800.0, face.landmarks()[corner].y * 600.0 + 20.0);
        let is_dot = |across: u32, down: u32| (across as f32 + 0.5 - x).hypot(down as f32 + 0.5 - y) < 3.0;
        marked
            .enumerate_pixels_mut()
            .filter(|(across, down, _)| is_dot(*across, *down))
            .for_each(|(.., pixel)| *pixel = colour);
    }
    marked.save(scratch.path("marked.png")).unwrap();
}

/// The pixels in which one channel alone is bright.
fn pixels_of(picture: &RgbImage, channel: usize, least: u8) -> Vec<[f32; 2]> {
    let is_pure = |pixel: &Rgb<u8>| {
        (0..3).all(|each| {
            if each == channel { pixel[each] > least } else { pixel[each] < 60 || channel == 2 && pixel[each] < 110 }
        })
    };
    picture.enumerate_pixels().filter(|(.., pixel)| is_pure(pixel)).map(|(x, y, _)| [x as f32, y as f32]).collect()
}

#[test]
fn the_drawn_lips_stay_on_the_filmed_ones_at_any_window_shape_zoom_and_view() {
    let Some(screen) = Screen::open() else { return };
    let scratch = Scratch::new();
    mark_mouth_corners(&scratch);
    let look = std::fs::read_to_string(repository().join("tests/data/look-v1.toml")).unwrap();
    scratch.write("home/looks/plain.toml", look);
    for (size, zoom, view) in [("960x540", 1.0, "bell"), ("540x880", 0.6, "bell"), ("1200x500", 0.8, "side")] {
        let flags = format!(
            "{BARE} --video marked.png --look plain --size {size} --view {view} --set picture.zoom={zoom} --exit-after 1"
        );
        let picture = screen.picture(&scratch, &flags);
        let mean = |pixels: Vec<[f32; 2]>| {
            [0, 1].map(|axis| pixels.iter().map(|pixel| pixel[axis]).sum::<f32>() / pixels.len() as f32)
        };
        let (red, green) = (mean(pixels_of(&picture, 0, 120)), mean(pixels_of(&picture, 1, 120)));
        let lips = pixels_of(&picture, 2, 205);
        let left = lips.iter().min_by(|a, b| a[0].total_cmp(&b[0])).unwrap();
        let right = lips.iter().max_by(|a, b| a[0].total_cmp(&b[0])).unwrap();
        // The picture is mirrored, so the red dot is on the left. The dots are 20 px under a mouth some 85 px wide.
        let width = green[0] - red[0];
        for (corner, dot) in [(left, red), (right, green)] {
            let off = (corner[0] - dot[0]).hypot(corner[1] + width * 20.0 / 85.0 - dot[1]);
            assert!(
                width > 25.0 && off < 0.08 * width,
                "{size} at {zoom}: a corner at {corner:?} and its dot at {dot:?}"
            );
        }
    }
    let lines_only = screen.picture(
        &scratch,
        &format!("{BARE} --video marked.png --look plain --size 640x360 --set picture.portrait=lines --exit-after 1"),
    );
    assert!(pixels_of(&lines_only, 1, 120).is_empty() && !pixels_of(&lines_only, 2, 150).is_empty());
}

#[test]
fn the_key_looks_background_is_exactly_its_key_colour_even_when_loud() {
    let Some(screen) = Screen::open() else { return };
    let picture = screen.picture(
        &Scratch::new(),
        "--camera none --no-panels --demo --size 640x360 --look key-green --set picture.readouts=false --exit-after 1",
    );
    let beside_ring = picture.enumerate_pixels().filter(|(x, ..)| x.abs_diff(320) > 190);
    assert!(beside_ring.into_iter().all(|(.., pixel)| pixel.0 == [0x00, 0xb1, 0x40]));
}
