//! Which camera to try first, and in which mode.

use nokhwa::utils::{CameraFormat, CameraIndex, FrameFormat};

use super::CameraInfo;

/// Enough for the lips to fill a projection, and cheap to decode.
const WANTED_SIZE: [u32; 2] = [1280, 720];
const WANTED_FPS: u32 = 30;
/// The encodings that can be read, cheapest first.
pub(super) const ENCODINGS: [FrameFormat; 4] =
    [FrameFormat::NV12, FrameFormat::YUYV, FrameFormat::RAWRGB, FrameFormat::MJPEG];
/// Words by which cameras that face the user, and those that face away, name themselves.
const FRONT_WORDS: [&str; 5] = ["front", "facetime", "integrated", "built-in", "user"];
const BACK_WORDS: [&str; 4] = ["rear", "back", "world", "desk view"];

/// A camera that the system lists now.
#[derive(Clone, Debug)]
pub(super) struct Device {
    pub info: CameraInfo,
    pub index: CameraIndex,
}

/// The camera that the player asked for.
pub(super) struct Wanted {
    pub id: Option<String>,
    pub name: Option<String>,
}

/// How well a camera answers to what was asked for, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Identity,
    Name,
    PartOfName,
    Front,
    Any,
    Back,
}

impl Wanted {
    pub fn fit(&self, camera: &CameraInfo) -> Fit {
        let name = camera.name.to_lowercase();
        let wanted = self.name.as_ref().map(|name| name.trim().to_lowercase()).filter(|name| !name.is_empty());
        let mentions = |words: &[&str]| words.iter().any(|word| name.contains(word));
        match wanted {
            _ if self.id.as_ref() == Some(&camera.id) => Fit::Identity,
            Some(wanted) if name == wanted => Fit::Name,
            Some(wanted) if name.contains(&wanted) => Fit::PartOfName,
            _ if mentions(&BACK_WORDS) => Fit::Back,
            _ if mentions(&FRONT_WORDS) => Fit::Front,
            _ => Fit::Any,
        }
    }

    /// Whether a camera that fits this well is only standing in for one that was named.
    pub fn is_stand_in(&self, fit: Fit) -> bool {
        (self.id.is_some() || self.name.is_some()) && fit > Fit::PartOfName
    }
}

/// The readable modes, best first. A full frame rate comes before size, since it sets the delay of the lips.
pub(super) fn rank_modes(mut modes: Vec<CameraFormat>) -> Vec<CameraFormat> {
    let cost = |mode: &CameraFormat| ENCODINGS.iter().position(|&encoding| encoding == mode.format());
    modes.retain(|mode| cost(mode).is_some());
    modes.sort_by_key(|mode| {
        // 29 is how some systems round 29.97.
        let too_slow = (WANTED_FPS - 1).saturating_sub(mode.frame_rate());
        let off_size = mode.width().abs_diff(WANTED_SIZE[0]).saturating_add(mode.height().abs_diff(WANTED_SIZE[1]));
        (too_slow, off_size, mode.frame_rate().abs_diff(WANTED_FPS), cost(mode))
    });
    modes.dedup();
    modes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identity_comes_before_name_and_name_before_a_front_camera() {
        let wanted = Wanted { id: Some("saved".into()), name: Some("Brio".into()) };
        let best_first = [
            ("saved", "Renamed"),
            ("a", "BRIO"),
            ("b", "Logi Brio 4K"),
            ("c", "Integrated Camera"),
            ("d", "USB Video"),
            ("e", "Integrated Rear Camera"),
        ];
        let fits = best_first.map(|(id, name)| wanted.fit(&CameraInfo { id: id.into(), name: name.into() }));
        assert!(fits.is_sorted_by(|a, b| a < b), "{fits:?}");
        assert_eq!(fits.map(|fit| wanted.is_stand_in(fit)), [false, false, false, true, true, true]);
    }

    #[test]
    fn a_full_rate_comes_before_size_and_infrared_is_never_chosen() {
        let best_first = [
            CameraFormat::new_from(1280, 720, FrameFormat::MJPEG, 30),
            CameraFormat::new_from(640, 480, FrameFormat::YUYV, 30),
            CameraFormat::new_from(640, 480, FrameFormat::MJPEG, 30),
            CameraFormat::new_from(1280, 720, FrameFormat::YUYV, 10),
        ];
        let infrared = CameraFormat::new_from(1280, 720, FrameFormat::GRAY, 30);
        assert_eq!(rank_modes(best_first.into_iter().chain([infrared]).rev().collect()), best_first);
    }
}
