//! `uncoil track`, and the offline tracking that `perform` shares.

use std::path::Path;
use std::time::Duration;

use cpu_time::ProcessTime;
use uncoil_devices::watcher::Head;
use uncoil_music::controls::Held;
use uncoil_music::files::FileError;
use uncoil_music::performer::{Performer, Sensed, Sight};
use uncoil_music::profile::Profile;
use uncoil_music::{Gesture, Valves};
use uncoil_vision::{Clip, Face, FaceTracker, FingerValves, HandTracker, Runtime};

use super::progress::Progress;
use super::rows::Rows;
use crate::cli::TrackArgs;
use crate::embouchure::Profiles;
use crate::home::Home;
use crate::{Failure, valve};

pub(super) struct Tracked {
    pub frame: u64,
    /// The tick at which the next frame begins.
    pub until_tick: u64,
    pub face: Option<Face>,
    pub sight: Sight,
    pub has_hand: bool,
    pub fingers: u8,
    pub cpu: Duration,
}

/// Tracks every frame of a clip, as the live threads would.
pub(super) fn each_frame(
    path: &Path,
    home: &Home,
    hands_of: Option<&Profile>,
    mut on_frame: impl FnMut(Tracked) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut clip = Clip::open(path)?;
    let runtime = Runtime::load(&home.runtime_folders())?;
    let mut faces = FaceTracker::new(&runtime)?;
    let mut hands = match hands_of {
        Some(profile) => Some((HandTracker::new(&runtime)?, FingerValves::new(valve::calibration_of(profile)))),
        None => None,
    };
    let (mut head, mut progress, mut frame) = (Head::default(), Progress::start("Tracking"), 0);
    while let Some(picture) = clip.next_frame()? {
        let at = Duration::try_from_secs_f64(frame as f64 / clip.fps()).unwrap_or_default();
        let began = ProcessTime::try_now()?;
        let face = faces.track(&picture)?;
        let hand = hands.as_mut().map(|(tracker, _)| tracker.track(&picture, at)).transpose()?.flatten();
        let cpu = began.try_elapsed()?;
        on_frame(Tracked {
            frame,
            until_tick: ((frame + 1) as f64 / clip.fps() * f64::from(Gesture::TICKS_PER_S)).round() as u64,
            sight: head.sight(face.as_ref()),
            face,
            has_hand: hand.is_some(),
            fingers: hands.as_mut().map_or(0, |(_, valves)| valves.update(hand.as_ref(), at)),
            cpu,
        })?;
        frame += 1;
        progress.count(frame, clip.frame_count())?;
    }
    if frame == 0 { Err(FileError::new(path, "it has no frames; check that it plays").into()) } else { Ok(()) }
}

pub(super) fn run(args: &TrackArgs, home: &Home) -> Result<(), Failure> {
    let profile = Profiles::read(home, args.profile.as_ref())?;
    let mut rows = Rows::to(&args.csv, &[&args.clip])?;
    rows.add(format_args!(
        "frame,face,aperture,mouth_x,mouth_y,partial,cpu_ms{}",
        if args.hands { ",hand,valves" } else { "" }
    ));
    let mut performer = Performer::new(profile.pairs, &Held::default());
    each_frame(&args.clip, home, args.hands.then_some(&profile), |tracked| {
        performer.tick(&Sensed { sight: tracked.sight, ..Default::default() }, &Held::default(), &profile.params);
        let lips = tracked.face.as_ref().map_or("0,,,,".into(), |face| {
            let mouth = face.mouth_centre();
            format!("1,{:.4},{:.4},{:.4},{}", face.aperture(), mouth.x, mouth.y, performer.slot())
        });
        let hand = if args.hands {
            format!(",{},{}", u8::from(tracked.has_hand), Valves::from_bits(tracked.fingers))
        } else {
            String::new()
        };
        rows.add(format_args!("{},{lips},{:.3}{hand}", tracked.frame, tracked.cpu.as_secs_f64() * 1e3));
        Ok(())
    })?;
    rows.finish()
}
