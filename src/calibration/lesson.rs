//! The poses that calibration asks for, and what is learnt from them.

use std::ops::RangeInclusive;

use uncoil_music::embouchure::Pairs;
use uncoil_music::params::{Params, player};
use uncoil_music::profile::{Fingers, Profile};
use uncoil_sound::gate;
use uncoil_vision::FingerCalibration;

/// Time to read what is asked, and to get there, before anything is measured.
const LEAD_IN_S: f32 = 2.0;

/// What was learnt, or what to do differently.
pub(super) type Outcome = Result<String, String>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pose {
    Quiet,
    Blow,
    Shut,
    Open,
    Partial(u8),
    FingersUp,
    FingersDown,
}

impl Pose {
    pub(super) fn words(self) -> (String, &'static str) {
        match self {
            Self::Quiet => ("Keep quiet".into(), "Uncoil is listening to the room."),
            Self::Blow => ("Blow".into(), "Steadily, at the microphone, until the bar is full."),
            Self::Shut => ("Lips shut".into(), "Gently, facing the camera. This is your highest note."),
            Self::Open => ("Lips open".into(), "As wide as is comfortable. This is your lowest note."),
            Self::Partial(partial) => {
                (format!("Partial {partial}"), "Hold the opening that should play it. Lower is wider.")
            }
            Self::FingersUp => ("Fingers up".into(), "Show the camera your hand, resting above the valves."),
            Self::FingersDown => ("Fingers down".into(), "Press all four, as far as you like to."),
        }
    }

    fn hold_s(self) -> f32 {
        match self {
            Self::Blow => 3.0,
            Self::Partial(_) => 1.2,
            _ => 2.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub aperture: Option<f32>,
    pub rms: f32,
    pub curls_deg: Option<[f32; 4]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Lesson {
    poses: Vec<(Pose, Vec<Sample>)>,
    at: usize,
    elapsed_s: f32,
}

impl Lesson {
    fn of(poses: impl IntoIterator<Item = Pose>) -> Self {
        Self { poses: poses.into_iter().map(|pose| (pose, Vec::new())).collect(), at: 0, elapsed_s: 0.0 }
    }

    /// Quiet, blow, lips shut and lips open, as far as there are devices for them.
    pub(crate) fn first(with_microphone: bool, with_camera: bool) -> Self {
        let poses = [
            (Pose::Quiet, with_microphone),
            (Pose::Blow, with_microphone),
            (Pose::Shut, with_camera),
            (Pose::Open, with_camera),
        ];
        Self::of(poses.into_iter().filter_map(|(pose, wanted)| wanted.then_some(pose)))
    }

    pub(crate) fn partials(partials: RangeInclusive<u8>) -> Self {
        Self::of(partials.rev().map(Pose::Partial))
    }

    pub(crate) fn fingers() -> Self {
        Self::of([Pose::FingersUp, Pose::FingersDown])
    }

    pub(super) fn afresh(&self) -> Self {
        Self::of(self.poses.iter().map(|(pose, _)| *pose))
    }

    pub(super) fn pose(&self) -> Option<Pose> {
        self.poses.get(self.at).map(|(pose, _)| *pose)
    }

    /// The present step, counted from 1, and how many there are.
    pub(super) fn step(&self) -> (usize, usize) {
        (self.at + 1, self.poses.len())
    }

    /// How much of the pose has been held. `None` while the player gets ready.
    pub(super) fn held(&self) -> Option<f32> {
        self.pose().map(|pose| (self.elapsed_s - LEAD_IN_S) / pose.hold_s()).filter(|&share| share >= 0.0)
    }

    pub(super) fn is_listening(&self) -> bool {
        matches!(self.pose(), Some(Pose::Quiet | Pose::Blow))
    }

    /// `false` once the last pose is over.
    pub(super) fn advance(&mut self, elapsed_s: f32, sample: Sample) -> bool {
        // A stalled frame must not use up a pose.
        self.elapsed_s += elapsed_s.min(0.2);
        match self.held() {
            Some(1.0..) => (self.at, self.elapsed_s) = (self.at + 1, 0.0),
            Some(_) => self.poses[self.at].1.push(sample),
            None => {}
        }
        self.pose().is_some()
    }

    fn measured<T>(&self, wanted: Pose, of: fn(&Sample) -> Option<T>) -> Option<Vec<T>> {
        self.poses.iter().find(|(pose, _)| *pose == wanted).map(|(_, samples)| samples.iter().filter_map(of).collect())
    }

    /// Applies whatever worked. What failed stays as it was.
    pub(super) fn conclude(&self, profile: &mut Profile, params: &mut Params) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        let (rms, aperture) = (
            |pose| self.measured(pose, |sample| Some(sample.rms)),
            |pose| self.measured(pose, |sample| sample.aperture),
        );
        if let Some((quiet, blow)) = rms(Pose::Quiet).zip(rms(Pose::Blow)) {
            outcomes.push(gate::calibrate(&quiet, &blow).map_err(|error| error.to_string()).map(|fitted| {
                params.set(player::THRESHOLD, fitted.threshold);
                params.set(player::MIC_GAIN, fitted.gain);
                "Your breath is set.".into()
            }));
        }
        let mut keep_pairs = |pairs: Result<Pairs, &str>, learnt: String, profile: &mut Profile| {
            outcomes.push(pairs.map(|pairs| profile.pairs = pairs).map(|()| learnt).map_err(str::to_owned));
        };
        if let Some((shut, open)) = aperture(Pose::Shut).zip(aperture(Pose::Open)) {
            keep_pairs(Pairs::calibrated(&shut, &open), "Your lips are set.".into(), profile);
        }
        for &(pose, _) in &self.poses {
            if let (Pose::Partial(partial), Some(held)) = (pose, aperture(pose)) {
                keep_pairs(profile.pairs.trained(partial, &held), format!("Partial {partial} is set."), profile);
            }
        }
        let curls = |pose| self.measured(pose, |sample| sample.curls_deg);
        if let Some((up, down)) = curls(Pose::FingersUp).zip(curls(Pose::FingersDown)) {
            outcomes.push(FingerCalibration::from_samples(&up, &down).map_err(|error| error.to_string()).map(
                |fitted| {
                    profile.fingers = Some(Fingers { up_deg: fitted.up_deg, down_deg: fitted.down_deg });
                    "Your fingers are set.".into()
                },
            ));
        }
        outcomes.dedup();
        outcomes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a lesson at 30 frames a second, with a player who does what each pose asks.
    fn follow(mut lesson: Lesson, player: impl Fn(Pose) -> Sample) -> (f32, Vec<Outcome>, Profile, Params) {
        let mut seconds = 0.0;
        while let Some(pose) = lesson.pose() {
            lesson.advance(1.0 / 30.0, player(pose));
            seconds += 1.0 / 30.0;
        }
        let (mut profile, mut params) = (Profile::named("Test"), Params::default());
        (seconds, lesson.conclude(&mut profile, &mut params), profile, params)
    }

    #[test]
    fn a_small_mouth_and_a_faint_microphone_get_the_whole_range_in_under_thirty_seconds() {
        let (seconds, outcomes, profile, params) = follow(Lesson::first(true, true), |pose| Sample {
            aperture: Some(if pose == Pose::Open { 0.35 } else { 0.04 }),
            rms: if pose == Pose::Blow { 0.005 } else { 0.0002 },
            curls_deg: None,
        });
        assert!(seconds < 30.0 && outcomes.iter().all(Result::is_ok), "{seconds} s: {outcomes:?}");
        assert_eq!([0.04, 0.35].map(|aperture| profile.pairs.partial_at(aperture)), [8.0, 1.0]);
        assert!(params.get(player::MIC_GAIN) > 5.0);
    }

    #[test]
    fn a_player_who_is_never_seen_or_heard_is_told_so_and_keeps_the_defaults() {
        let (_, outcomes, profile, params) = follow(Lesson::first(true, true), |_| Sample::default());
        assert_eq!(outcomes.iter().filter(|outcome| outcome.is_err()).count(), 2);
        assert_eq!((profile.pairs, params), (Pairs::default(), Params::default()));
    }
}
